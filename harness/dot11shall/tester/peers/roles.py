"""Which peer faces a DUT in each role."""

from collections.abc import Callable

from dot11shall.bss import Role, Setup
from dot11shall.tester.bench import Bench
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.peers.ad_hoc import IbssPeer, MeshPeer, OcbPeer
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.peers.dmg import DmgAccessPointPeer, DmgStationPeer
from dot11shall.tester.peers.s1g_access_point import S1gAccessPointPeer
from dot11shall.tester.peers.station import StationPeer

_PEERS: dict[Role, Callable[[Bench, str, Setup], Peer]] = {
    Role.AP: StationPeer,
    Role.DMG_AP: DmgStationPeer,
    Role.PCP: DmgStationPeer,
    Role.S1G_AP: StationPeer,
    Role.S1G_STA: S1gAccessPointPeer,
    Role.STA: AccessPointPeer,
    Role.DMG_STA: DmgAccessPointPeer,
    Role.PBSS_STA: DmgAccessPointPeer,
    Role.IBSS_STA: IbssPeer,
    Role.MESH_STA: MeshPeer,
    Role.OCB_STA: OcbPeer,
}


def peer_for(bench: Bench, address: str, dut_setup: Setup) -> Peer:
    return _PEERS[dut_setup.role](bench, address, dut_setup)
