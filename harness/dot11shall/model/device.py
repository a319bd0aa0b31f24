"""One device: the MAC entities that a configuration calls for."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from dot11shall.bss import Role, Setup
from dot11shall.model.context import Context
from dot11shall.model.dils import DilsAccessPoint, DilsStation
from dot11shall.model.dmg import DmgAccessPoint, DmgStation
from dot11shall.model.ibss import IbssStation
from dot11shall.model.mac import Mac
from dot11shall.model.mesh import MeshStation
from dot11shall.model.multiple_macs import MainStation, TunneledStation
from dot11shall.model.ocb import OcbStation
from dot11shall.model.pbss import PbssStation
from dot11shall.model.s1g import S1gAccessPoint, S1gStation
from dot11shall.model.station import Station

M = TypeVar("M", bound=Mac)
# Given the class of a MAC entity, returns the class to build in its place.
Substitution = Callable[[type[Any]], type[Any]]

_MACS: dict[Role, type[Mac]] = {
    Role.AP: DilsAccessPoint,
    Role.DMG_AP: DmgAccessPoint,
    Role.PCP: DmgAccessPoint,
    Role.STA: DilsStation,
    Role.S1G_AP: S1gAccessPoint,
    Role.S1G_STA: S1gStation,
    Role.DMG_STA: DmgStation,
    Role.PBSS_STA: PbssStation,
    Role.IBSS_STA: IbssStation,
    Role.MESH_STA: MeshStation,
    Role.OCB_STA: OcbStation,
}


class Device:
    def __init__(
        self,
        context: Context,
        addresses: tuple[str, ...],
        setup: Setup,
        substitute: Substitution = lambda mac: mac,
    ) -> None:
        self._context = context
        self._substitute = substitute
        self.entities: dict[str, Mac] = {}
        self.main = self._add(_MACS[setup.role], addresses[0], setup)
        if setup.mms and isinstance(self.main, MainStation):
            self.main.coordinated = self._add(Station, addresses[1], setup)

    def tunnel(self, address: str, bssid: str) -> None:
        """Bring up the 60 GHz entity, and associate it through the main one."""
        assert isinstance(self.main, MainStation)
        setup = replace(self.main.setup, role=Role.DMG_STA)
        self.main.tunneled = self._add(TunneledStation, address, setup)
        self.main.tunneled.join_through(self.main, bssid)

    def _add(self, mac: type[M], address: str, setup: Setup) -> M:
        entity: M = self._substitute(mac)(self._context, address, setup)
        self.entities[address] = entity
        entity.start()
        return entity
