"""Which GTK protects a group addressed frame, in an IBSS or a PBSS."""

from dot11shall.frames import build
from dot11shall.frames.kinds import BROADCAST, DATA, Kind
from dot11shall.security.ciphers import TemporalKey
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive
from dot11shall.tester.peers.ad_hoc import PbssMemberPeer
from dot11shall.tester.peers.base import Peer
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


def expect_discarded(session: Session, peer: Peer, *, under_its_gtk: bool) -> None:
    control = session.bench.control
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


def expect_own_gtk_used(session: Session, peer: Peer) -> None:
    bench, since = session.bench, session.bench.position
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
