"""The DMG rules beside beamforming: group keys, Probe Requests, addresses and whole MSDUs."""

from dot11shall.frames import build, dmg, elements
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.kinds import BROADCAST, DATA, Action, Kind
from dot11shall.security.ciphers import TemporalKey
from dot11shall.tester.experiments import passive, traffic
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus
from dot11shall.tester.trace import numbers


def expect_association_time(session: Session) -> None:
    wanted, found = session.setup.association_time_ms, False
    for seen in session.bench.radio.from_dut(session.configured_at, lambda s: not s.frame.category):
        if seen.frame.type != DATA and (
            body := elements.find(seen.frame.elements, Id.DMG_OPERATION)
        ):
            try:
                sent = dmg.association_time_ms(body)
            except MalformedField as defect:
                raise Breach(f"the DUT sent {seen}, in which {defect}", seen.numbers) from None
            if not 0 <= sent - wanted < dmg.ASSOCIATION_TIME_UNIT_MS:
                message = f"expected an AssocRespConfirmTime of {wanted} ms, as the DUT was set up"
                raise Breach(f"{message}; it sent {seen}, which says {sent} ms", seen.numbers)
            found = True
    if not found:
        raise Inconclusive("the DUT sent no DMG Operation element")
    session.prove_alive()


def expect_probe_answered(session: Session, *, broadcast: bool) -> None:
    session.bench.radio.idle(session.bench.window)  # answers to earlier requests may still come
    peer, since = session.tester, session.bench.position
    ra = BROADCAST if broadcast else peer.dut
    body = build.probe_request_body(peer.setup, peer.frequency)
    probe = build.management(Kind.PROBE_REQUEST, ra, peer.address, ra, body)
    if not session.bench.insist(
        lambda: peer.send(probe), lambda: peer.first(since, lambda f: f.kind is Kind.PROBE_RESPONSE)
    ):
        message = f"expected a Probe Response to the requests to {ra} after frame {since}"
        alive = session.prove_alive()
        raise Breach(
            f"{message}; the DUT answered only another, in {alive.place}",
            [since + 1],
            Basis.SILENCE,
        )


def send_msdu(session: Session, octets: int) -> None:
    peer, bench, since = session.tester, session.bench, session.bench.position
    payload = bench.token().ljust(octets - len(build.llc(0, b"")), b".")
    if not bench.insist(
        lambda: bench.control.queue(peer.address, payload),
        lambda: peer.first(since, lambda frame: frame.type == DATA and frame.body),
    ):
        raise Inconclusive(f"the DUT did not send the MSDU of {octets} octets")


def request_block_ack(session: Session) -> None:
    peer, since = session.tester, session.bench.position
    frames = session.bench.radio.trace.frames
    traffic.passes(Stimulus(peer, Action.ADDBA_REQUEST))
    session.bench.insist(
        lambda: peer.send(build.control(Kind.BLOCK_ACK_REQ, peer.dut, peer.address)),
        lambda: any(seen.frame.kind is Kind.BLOCK_ACK for seen in frames[since:]),
    )


def expect_rule(session: Session, rule: str) -> None:
    if rule not in passive.judge(session, rule).held:
        raise Inconclusive("none of the DUT's frames exercised the rule")


# Group keys


def _delivers(peer: Peer, key: TemporalKey | None, ra: str = BROADCAST) -> tuple[bool, list[int]]:
    token, copies = peer.bench.token(), []
    frame = build.data(
        Kind.QOS_DATA, 0, ra, peer.address, peer.bssid, build.llc(build.TEST_ETHERTYPE, token)
    )
    delivered = peer.bench.insist(
        lambda: copies.append(peer.send(key.protect(frame) if key else frame, protect=False)),
        lambda: peer.bench.was_delivered(token),
    )
    return bool(delivered), numbers(copies)


def _own_key(peer: Peer) -> TemporalKey:
    if peer.own_group_key is None:
        raise Inconclusive("the tester has given the DUT no GTK")
    return peer.own_group_key


def expect_group_data_delivered(session: Session, peer: Peer) -> None:
    delivered, frames = _delivers(peer, _own_key(peer))
    if delivered:
        return
    if not (isinstance(peer.key, TemporalKey) and _delivers(peer, peer.key, peer.dut)[0]):
        raise Inconclusive("individually addressed data does not pass either", frames)
    raise Breach(
        f"expected the DUT to deliver frame {frames[0]}, under the GTK of {peer.address}; it "
        "delivered only individually addressed data",
        frames,
        Basis.SILENCE,
    )


def expect_discarded(session: Session, *, under_its_gtk: bool) -> None:
    peer, control = session.tester, session.bench.control
    if under_its_gtk and not isinstance(peer.group_key, TemporalKey):
        raise Inconclusive("the DUT gave the tester no GTK")
    key = peer.group_key if under_its_gtk and isinstance(peer.group_key, TemporalKey) else None
    before = 0 if key else control.excluded_count()
    delivered, frames = _delivers(peer, key)
    if delivered:
        how = "under the DUT's own GTK" if key else "unprotected"
        raise Breach(
            f"expected the DUT to discard frame {frames[0]}, {how}; it delivered it", frames
        )
    if not _delivers(peer, _own_key(peer))[0]:
        raise Inconclusive("the DUT delivers no group addressed data at all", frames)
    if not key and control.excluded_count() == before:
        message = (
            f"expected dot11WEPExcludedCount to rise for frame {frames[0]}; it stayed {before}"
        )
        raise Breach(message, frames, Basis.SILENCE)


def expect_own_gtk_used(session: Session) -> None:
    peer, bench, since = session.tester, session.bench, session.bench.position
    sent = bench.insist(
        lambda: bench.control.queue(BROADCAST, bench.token()),
        lambda: bench.radio.from_dut(
            since, lambda s: s.frame.type == DATA and s.frame.group_addressed
        ),
    )
    if not sent or peer.group_key is None:
        raise Inconclusive("the DUT sent no group addressed data, or gave the tester no GTK")
    if sent[0].key is not peer.group_key:
        how = "under another key" if sent[0].frame.protected else "in the clear"
        message = (
            f"expected group data under the GTK that the DUT gave the tester; it sent {sent[0]}"
        )
        raise Breach(f"{message} {how}", sent[0].numbers)
