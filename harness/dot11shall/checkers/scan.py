"""Runs the engine over packets, and spares it the nine in ten that can change nothing.

The loop reads single octets of the MAC header in place. What it may skip follows from the needs
that the checkers declare, and a property test shows that the skipping changes no result.
"""

import itertools
from collections.abc import Iterable, Iterator
from functools import cache

from dot11shall.checkers.dispatch import Dispatch
from dot11shall.checkers.engine import Engine
from dot11shall.checkers.observed import Numbered, decode
from dot11shall.frames.capture.capture_file import Packet
from dot11shall.frames.capture.link_layer import RADIOTAP
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import DATA, RETRY, Kind

_LOOK_AHEAD = 256

# What the first octet of Frame Control calls for. These are plain numbers, as an enum is slower.
_DECODE, _IGNORE, _ACK, _NEEDED_ACK, _CTS, _COUNT = range(6)
_BEACON, _PROBE_REQUEST, _PROBE_RESPONSE, _DATA, _QOS_DATA, _BLOCK_ACK = range(6, 12)
# The tracker learns nothing from these, so they are skipped unless a checker needs them.
_WHEN_UNNEEDED = {Kind.ACK: _ACK, Kind.CTS: _CTS, Kind.RTS: _COUNT, Kind.CF_END: _COUNT}
# These, and data, are thinned unless a checker needs every one.
_WHEN_THINNED = {
    Kind.BEACON: _BEACON,
    Kind.PROBE_REQUEST: _PROBE_REQUEST,
    Kind.PROBE_RESPONSE: _PROBE_RESPONSE,
    Kind.BLOCK_ACK: _BLOCK_ACK,
    Kind.BLOCK_ACK_REQ: _BLOCK_ACK,
}


@cache
def _sample(first_octet: int) -> Frame:
    return Frame(bytes([first_octet]) + bytes(39))


def _treatment(first_octet: int, dispatch: Dispatch) -> int:
    if first_octet & 3:
        return _IGNORE  # another protocol version
    frame = _sample(first_octet)
    if frame.kind in _WHEN_UNNEEDED:
        if frame.kind not in dispatch.needed:
            return _WHEN_UNNEEDED[frame.kind]
        return _NEEDED_ACK if frame.kind is Kind.ACK else _DECODE
    if frame.kind in dispatch.needed_in_full:
        return _DECODE
    if frame.type == DATA:
        return _QOS_DATA if frame.qos else _DATA
    return _WHEN_THINNED.get(frame.kind, _DECODE)


def calibrated(packets: Iterable[Packet]) -> Iterator[Packet]:
    """The same packets, after their interfaces have learnt from the first what an FCS is worth."""
    remaining = iter(packets)
    first = list(itertools.islice(remaining, _LOOK_AHEAD))
    for interface, _, data, length in first:
        interface.learn(data, length)
    return itertools.chain(first, remaining)


def _observe(engine: Engine, number: int, packet: Packet, ack_before: Numbered | None) -> bool:
    """Decode one packet in full. Returns whether it held a sound frame."""
    decoded = decode(number, packet)
    if decoded is None:
        return False
    seen, header = decoded
    if header.transmitted and ack_before and seen.frame.needs_ack and not header.tx_failed:
        # A radio lists a frame of its own when it is done with it, and so after the Ack.
        earlier = decode(*ack_before)
        if earlier and (earlier[0].frame.kind, earlier[0].frame.ra) == (Kind.ACK, seen.frame.ta):
            seen.ack = earlier[0].id
    engine.observe(seen)
    return True


def scan(engine: Engine, packets: Iterable[Numbered]) -> None:
    """Each packet comes with the ID by which findings name it."""
    tracker = engine.tracker
    devices, pairs, acks = tracker.devices, tracker.pairs, tracker.acks
    treatments = [_treatment(octet, engine.dispatch) for octet in range(256)]
    generation, skipping = tracker.generation, not (acks.awaited or engine.heard_dmg)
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
            if treatment < _COUNT:
                if treatment == _ACK:
                    last_ack = numbered
                    if skipping:
                        continue
                elif treatment == _IGNORE or (treatment == _CTS and skipping):
                    continue
                elif treatment == _NEEDED_ACK:
                    last_ack = numbered
            elif skipping and (device := devices.get(data[at + 10 : at + 16])):
                if treatment == _BEACON:
                    sequence = data[at + 22] >> 4 | data[at + 23] << 4
                    skip = sequence != device.next_number and len(data) == device.beacon_length
                    if skip:
                        device.beacon_number, device.skipped_beacon = sequence, numbered
                elif treatment == _COUNT:
                    skip = True
                elif treatment == _BLOCK_ACK:
                    pair = pairs.get(data[at + 4 : at + 16])
                    skip = pair is None or pair.skippable_in == generation
                    if pair and skip:
                        pair.latest_id, pair.latest_time = number, time
                else:
                    if treatment == _PROBE_REQUEST:
                        skip = not tracker.attends_to_probe_requests
                    elif treatment == _PROBE_RESPONSE:
                        skip = len(data) == device.probe_response_length
                    elif data[at + 4] & 1:
                        skip = data[at + 1] & 3 != 0  # to a group, within a BSS
                    else:
                        pair = pairs.get(data[at + 4 : at + 16])
                        if pair and pair.skippable_in == generation:
                            skip, pair.latest_id, pair.latest_time = True, number, time
                        else:
                            skip = False
                    # A frame that may move its sender's counter is never skipped.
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
        ack_before = last_ack if last_ack and last_ack[0] == number - 1 else None
        sound = _observe(engine, number, packet, ack_before)
        # Another of the same length is taken to say the same, and is not read.
        if sound and treatment == _BEACON:
            sender = devices.get(data[at + 10 : at + 16])
            if sender and Kind.BEACON not in sender.attended:
                sender.beacon_length = len(data)
        elif sound and treatment == _PROBE_RESPONSE:
            sender = devices.get(data[at + 10 : at + 16])
            if sender and sender.role and Kind.PROBE_RESPONSE not in sender.attended:
                sender.probe_response_length = len(data)
        generation, skipping = tracker.generation, not (acks.awaited or engine.heard_dmg)
