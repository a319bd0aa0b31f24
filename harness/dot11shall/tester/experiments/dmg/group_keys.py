"""Which GTK protects a group addressed frame, in an IBSS or a PBSS."""

from dot11shall.frames import build
from dot11shall.frames.kinds import BROADCAST, DATA, Kind
from dot11shall.security.ciphers import TemporalKey
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive
from dot11shall.tester.peers.ad_hoc import PbssMemberPeer
from dot11shall.tester.peers.base import Peer, is_message
from dot11shall.tester.session import Session
from dot11shall.tester.trace import numbers


def add_pbss_member(session: Session) -> None:
    bench = session.bench
    session.second = PbssMemberPeer(bench, bench.address(1), session.setup, session.tester.bssid)
    session.peers.append(session.second)
    session.second.introduce()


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


def own_key(peer: Peer) -> TemporalKey:
    if peer.own_group_keys.gtk is None:
        raise Inconclusive("the tester has given the DUT no GTK")
    return peer.own_group_keys.gtk


def duts_key(peer: Peer) -> TemporalKey:
    if not isinstance(peer.group_keys.gtk, TemporalKey):
        raise Inconclusive("the DUT gave the tester no GTK")
    return peer.group_keys.gtk


def expect_group_data_delivered(session: Session, peer: Peer) -> None:
    delivered, frames = _delivers(peer, own_key(peer))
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


def expect_gtk_of_its_own(session: Session) -> None:
    given = {own_key(peer).key: peer for peer in session.peers}
    # A STA gives its PCP none.
    told = [peer for peer in session.peers if peer.group_keys.gtk] or [session.tester]
    for peer in told:
        if owner := given.get(duts_key(peer).key):
            frames = numbers(peer.heard(session.log.configured_at, lambda f: is_message(f, 3)))
            raise Breach(
                f"expected the DUT to give {peer.address} a GTK of its own; it gave the one that "
                f"it had from {owner.address}",
                frames,
            )


def _expect_dropped(peer: Peer, key: TemporalKey | None, how: str, *, group: bool) -> list[int]:
    ra, right = (BROADCAST, own_key(peer)) if group else (peer.dut, peer.key)
    delivered, frames = _delivers(peer, key, ra)
    if delivered:
        message = f"expected the DUT to discard frame {frames[0]}, {how}; it delivered it"
        raise Breach(message, frames)
    if not (isinstance(right, TemporalKey) and _delivers(peer, right, ra)[0]):
        raise Inconclusive("the DUT does not deliver such data under the right key either", frames)
    return frames


def expect_discarded(peer: Peer, key: TemporalKey, whose: str) -> None:
    _expect_dropped(peer, key, f"under {whose}", group=True)


def expect_excluded(peer: Peer, *, group: bool) -> None:
    control = peer.bench.control
    before = control.excluded_count()
    frames = _expect_dropped(peer, None, "unprotected", group=group)
    if (after := control.excluded_count()) <= before:
        message = f"expected dot11WEPExcludedCount to rise for frame {frames[0]}"
        raise Breach(f"{message}; it was {before}, and is {after}", frames, Basis.SILENCE)


def expect_own_gtk_used(session: Session, peer: Peer) -> None:
    bench, since = session.bench, session.bench.position
    sent = bench.insist(
        lambda: bench.control.queue(BROADCAST, bench.token()),
        lambda: bench.radio.from_dut(
            since, lambda s: s.frame.type == DATA and s.frame.group_addressed
        ),
    )
    if not sent or peer.group_keys.gtk is None:
        raise Inconclusive("the DUT sent no group addressed data, or gave the tester no GTK")
    if sent[0].key is not peer.group_keys.gtk:
        how = "under another key" if sent[0].frame.protected else "in the clear"
        message = (
            f"expected group data under the GTK that the DUT gave the tester; it sent {sent[0]}"
        )
        raise Breach(f"{message} {how}", sent[0].numbers)
