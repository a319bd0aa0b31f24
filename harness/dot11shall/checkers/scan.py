"""Runs a monitor over packets, and spares it the nine in ten that can change nothing.

The loop reads single octets of the MAC header in place. It may only skip what `Engine.observe`
would ignore, and a property test holds it to that.
"""

import itertools
from collections.abc import Iterable, Iterator

from dot11shall.checkers.devices import Device
from dot11shall.checkers.engine import Engine
from dot11shall.checkers.observed import Observed
from dot11shall.frames.capture.capture_file import Packet
from dot11shall.frames.capture.link_layer import RADIOTAP
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import RETRY, Action, Kind
from dot11shall.frames.radiotap import Header

_LOOK_AHEAD = 256

# What the first octet of Frame Control calls for.
_OBSERVE, _IGNORE, _ACK, _BEACON, _PROBE, _DATA, _QOS_DATA, _BLOCK_ACK, _ONLY_TA = range(9)
_DESCRIBING = (_BEACON, _PROBE)


def _treatment(first_octet: int) -> int:
    if first_octet & 3:
        return _IGNORE
    frame = Frame(bytes([first_octet]) + bytes(39))
    if first_octet & 0x0C == 0x08:
        return _QOS_DATA if frame.qos else _DATA
    return {
        Kind.ACK: _ACK,
        Kind.CTS: _IGNORE,
        Kind.BEACON: _BEACON,
        Kind.PROBE_REQUEST: _PROBE,
        Kind.PROBE_RESPONSE: _PROBE,
        Kind.BLOCK_ACK: _BLOCK_ACK,
        Kind.BLOCK_ACK_REQ: _BLOCK_ACK,
        Kind.RTS: _ONLY_TA,
        Kind.CF_END: _ONLY_TA,
    }.get(frame.kind, _OBSERVE)


_TREATMENTS = [_treatment(octet) for octet in range(256)]


def calibrated(packets: Iterable[Packet]) -> Iterator[Packet]:
    """The same packets, after their interfaces have learnt from the first what an FCS is worth."""
    remaining = iter(packets)
    first = list(itertools.islice(remaining, _LOOK_AHEAD))
    for interface, _, data, length in first:
        interface.learn(data, length)
    return itertools.chain(first, remaining)


def _decode(number: int, packet: Packet) -> tuple[Observed, Header] | None:
    interface, time, data, length = packet
    decoded = interface.decode(data, length)
    if decoded is None:
        return None
    frame, header, cut = decoded
    radiotap = data if interface.link_type == RADIOTAP else b""
    return Observed(number, time, frame, cut, header.frequency, radiotap), header


def observe(
    monitor: Engine, number: int, packet: Packet, before: tuple[int, Packet] | None
) -> bool:
    """Decode one packet in full. Returns whether it held a sound frame."""
    decoded = _decode(number, packet)
    if decoded is None:
        return False
    seen, header = decoded
    frame = seen.frame
    if frame.action is Action.FILS_DISCOVERY:
        _recall_beacon(monitor.devices.get(frame.data[10:16]))
    if header.transmitted and before and frame.needs_ack:
        # A radio lists a frame of its own when it is done with it, and so after the Ack.
        earlier = before[1][0].decode(before[1][2], before[1][3])
        if (
            earlier
            and not header.tx_failed
            and (earlier.frame.kind, earlier.frame.ra) == (Kind.ACK, frame.ta)
        ):
            seen.ack = before[0]
    monitor.observe(seen)
    return True


def _recall_beacon(ap: Device | None) -> None:
    """A FILS Discovery frame is compared with the Beacon before it, which may be unread."""
    if ap and ap.unread_beacon:
        (number, packet), ap.unread_beacon = ap.unread_beacon, None
        decoded = _decode(number, packet)
        if decoded and not decoded[0].cut:
            ap.beacon = decoded[0]


def scan(monitor: Engine, packets: Iterable[tuple[int, Packet]]) -> None:
    """Each packet comes with the ID by which findings name it."""
    devices, sides, treatments = monitor.devices, monitor.sides, _TREATMENTS
    generation, awaiting = monitor.generation, monitor.awaiting_ack or monitor.reads_everything
    last_ack = None
    for numbered in packets:
        number, packet = numbered
        interface, time, data, _ = packet
        try:
            if interface.link_type == RADIOTAP:
                at = data[2] | data[3] << 8
            elif header := interface.header(data):
                at = header.length
            else:
                continue
            treatment = treatments[data[at]]
            if treatment == _ACK:
                last_ack = numbered
                if not awaiting:
                    continue
            elif treatment == _IGNORE:
                continue
            elif treatment and not awaiting and (device := devices.get(data[at + 10 : at + 16])):
                if treatment == _BEACON:
                    sequence = data[at + 22] >> 4 | data[at + 23] << 4
                    skip = sequence != device.next_number and len(data) == device.beacon_length
                    if skip:
                        device.beacon_number, device.unread_beacon = sequence, numbered
                elif treatment == _ONLY_TA:
                    skip = True
                elif treatment == _BLOCK_ACK:
                    side = sides.get(data[at + 4 : at + 16])
                    skip = side is None or side.quiet == generation
                    if side and skip:
                        side.latest_id, side.latest_time = number, time
                else:
                    if treatment == _PROBE:
                        if data[at] == 0x40:
                            skip = not monitor.reads_probe_requests
                        else:
                            skip = len(data) == device.probe_length
                    elif data[at + 4] & 1:
                        skip = data[at + 1] & 3 != 0
                    elif (side := sides.get(data[at + 4 : at + 16])) and side.quiet == generation:
                        skip, side.latest_id, side.latest_time = True, number, time
                    else:
                        skip = False
                    if skip and (treatment != _QOS_DATA or data[at + 4] & 1):
                        sequence = data[at + 22] >> 4 | data[at + 23] << 4
                        skip = sequence != device.next_number
                        if skip and not (
                            data[at + 1] & RETRY and sequence == device.next_number - 1
                        ):
                            device.other_number = sequence
                if skip:
                    device.frames += 1
                    continue
        except IndexError:
            continue
        before = last_ack if last_ack and last_ack[0] == number - 1 else None
        sound = observe(monitor, number, packet, before)
        if sound and treatment in _DESCRIBING and (sender := devices.get(data[at + 10 : at + 16])):
            # Another of the same length is taken to say the same, and is not read.
            if sender.restricts:
                sender.beacon_length = sender.probe_length = 0
            elif treatment == _BEACON:
                sender.beacon_length = 0 if sender.sends_discovery else len(data)
            elif data[at] != 0x40 and sender.role:
                sender.probe_length = len(data)
        generation, awaiting = monitor.generation, monitor.awaiting_ack or monitor.reads_everything
