"""The A-MPDU delimiter of a DMG STA, in what it sends and in what it takes."""

from dot11shall.frames import ampdu, build
from dot11shall.frames.elements import pack_address
from dot11shall.frames.kinds import Action, Kind
from dot11shall.tester.events import Configured
from dot11shall.tester.experiments.states import traffic
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive, Misstep, NotTested
from dot11shall.tester.ports import AggregatingAir
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus
from dot11shall.tester.trace import numbers

# The second MSDU needs the highest of the 13 bits.
_OCTETS = (101, 5000)


def _air(session: Session) -> AggregatingAir:
    session.log.require(Configured)
    if not session.setup.role.dmg:
        raise Misstep(f"it does not fit a DUT in the {session.setup.role} role")
    air = session.bench.radio.air
    if not isinstance(air, AggregatingAir):
        raise NotTested("this testbed's radio does not carry the delimiters of an A-MPDU")
    return air


def _payloads(tokens: list[bytes]) -> list[bytes]:
    return [token.ljust(octets, b".") for token, octets in zip(tokens, _OCTETS, strict=True)]


def _bits(*, dmg: bool) -> int:
    return 13 if dmg else 14


def expect_delimiters_sent(session: Session, *, dmg: bool) -> None:
    """`dmg` is for the delimiter with 13 bits of length, and not 14."""
    air, bench, peer = _air(session), session.bench, session.tester
    tokens, since = [bench.token() for _ in _OCTETS], bench.position
    peer.agrees_to_block_ack = True
    # Its MSDUs may be encrypted, and its delimiters wrong, so only the addresses tell it apart.
    addresses = pack_address(peer.address) + pack_address(peer.dut)
    heard = bench.insist(
        lambda: bench.control.queue_burst(peer.address, _payloads(tokens)),
        lambda: [psdu for psdu in air.ampdus() if addresses in psdu],
    )
    if not heard:
        raise Inconclusive("the DUT put the MSDUs into no A-MPDU, which it need not")
    if ampdu.split(heard[0], dmg=dmg):
        return
    # A failed FCS alone may be the channel's doing.
    if not (wrong := ampdu.split(heard[0], dmg=not dmg)):
        raise Inconclusive("no MPDU of the DUT's A-MPDU arrived whole")
    delimiter, frame = wrong[0]
    length = len(frame.data) + 4
    seen = bench.radio.from_dut(since, lambda seen: seen.on_air.data == frame.data)[:1]
    raise Breach(
        f"expected the delimiter {ampdu.delimiter(length, dmg=dmg).hex()}, with {_bits(dmg=dmg)} "
        f"bits of length, before an MPDU of {length} octets; the DUT sent {delimiter.hex()}, with "
        f"{_bits(dmg=not dmg)}{f', before {seen[0]}' if seen else ''}",
        numbers(seen),
    )


def expect_delimiters_read(session: Session, *, dmg: bool) -> None:
    air, bench, peer = _air(session), session.bench, session.tester
    if not traffic.passes(Stimulus(peer, Action.ADDBA_REQUEST)):
        raise Inconclusive("the DUT did not answer the ADDBA Request")
    tokens, since = [bench.token() for _ in _OCTETS], bench.position
    msdus = [build.llc(build.TEST_ETHERTYPE, payload) for payload in _payloads(tokens)]
    first_bodies = set[bytes]()

    def send() -> None:
        frames = [peer.data(Kind.QOS_DATA, msdu) for msdu in msdus]
        if key := peer.key:
            bench.radio.trace.keys.add(key)
            frames = [key.protect(frame) for frame in frames]
        frames = [peer.numbered(frame) for frame in frames]
        first_bodies.add(frames[0].body)
        for frame in frames:
            bench.radio.echoes.expect(frame)
        air.send_ampdu(ampdu.aggregate(frames, dmg=dmg))

    if bench.insist(send, lambda: all(map(bench.was_delivered, tokens))):
        return
    sent = [seen for seen in bench.radio.trace.frames[since:] if seen.on_air.body in first_bodies]
    tokens = [bench.token() for _ in _OCTETS]
    alone = peer.data(Kind.QOS_DATA, build.llc(build.TEST_ETHERTYPE, _payloads(tokens)[1]))
    passes = bench.insist(lambda: peer.send(alone), lambda: bench.was_delivered(tokens[1]))
    if not (sent and passes):
        raise Inconclusive("the DUT does not deliver such an MSDU outside an A-MPDU either")
    raise Breach(
        f"expected the DUT to deliver both MSDUs of the A-MPDU from frame {sent[0].number} on, "
        f"whose delimiters have {_bits(dmg=dmg)} bits of length; it delivered the longer only when "
        "sent alone",
        numbers(sent),
        Basis.SILENCE,
    )
