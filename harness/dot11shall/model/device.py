"""One device: the MAC entities that a configuration calls for, and the parts that each holds."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

from dot11shall.bss import Role, Setup
from dot11shall.model.access_point import AccessPoint, AccessPointPart
from dot11shall.model.admission.authentication_control import (
    AuthenticationControlAtAp,
    AuthenticationControlAtSta,
)
from dot11shall.model.admission.dils import DilsAtAp, DilsAtSta
from dot11shall.model.authentication import AuthenticatingMac, AuthenticationMethod
from dot11shall.model.context import Context
from dot11shall.model.dmg.pbss import PbssStation
from dot11shall.model.dmg.roles import DmgAccessPoint, DmgStation
from dot11shall.model.fils.at_ap import FilsAtAp
from dot11shall.model.fils.at_sta import FilsAtSta
from dot11shall.model.fils.discovery import FilsDiscoveryAtAp, FilsDiscoveryAtSta
from dot11shall.model.mac import Mac
from dot11shall.model.part import Part
from dot11shall.model.states.eap import EapAtAp, EapAtSta
from dot11shall.model.states.ft import FtAtAp, FtAtSta, FtSaeAtAp, FtSaeAtSta
from dot11shall.model.states.ibss import IbssStation
from dot11shall.model.states.mesh import MeshStation
from dot11shall.model.states.multiple_macs import MmSme, Tunnel, TunneledStation
from dot11shall.model.states.ocb import OcbStation
from dot11shall.model.states.owe import OweAtAp, OweAtSta
from dot11shall.model.states.sae import Sae
from dot11shall.model.states.shared_key import SharedKey
from dot11shall.model.station import Station, StationPart

M = TypeVar("M", bound=Mac)
P = TypeVar("P", bound=Part)
# Given the class of a MAC entity or of a part, returns the class to build in its place.
Substitution = Callable[[type[Any]], type[Any]]

_MACS: dict[Role, type[Mac]] = {
    Role.AP: AccessPoint,
    Role.S1G_AP: AccessPoint,
    Role.DMG_AP: DmgAccessPoint,
    Role.PCP: DmgAccessPoint,
    Role.STA: Station,
    Role.S1G_STA: Station,
    Role.DMG_STA: DmgStation,
    Role.PBSS_STA: PbssStation,
    Role.IBSS_STA: IbssStation,
    Role.MESH_STA: MeshStation,
    Role.OCB_STA: OcbStation,
}
# An entity whose setup calls for none of these uses Open System authentication.
_METHODS: tuple[type[AuthenticationMethod], ...] = (
    SharedKey,
    Sae,
    OweAtAp,
    OweAtSta,
    EapAtAp,
    EapAtSta,
    FtAtAp,
    FtAtSta,
    FtSaeAtAp,
    FtSaeAtSta,
    FilsAtAp,
    FilsAtSta,
)
# Their elements go into a frame in this order.
_AP_PARTS: tuple[type[AccessPointPart], ...] = (
    FilsDiscoveryAtAp,
    DilsAtAp,
    AuthenticationControlAtAp,
)
_STA_PARTS: tuple[type[StationPart], ...] = (
    FilsDiscoveryAtSta,
    DilsAtSta,
    AuthenticationControlAtSta,
)


class Device:
    def __init__(
        self,
        context: Context,
        addresses: tuple[str, ...],
        setup: Setup,
        substitute: Substitution = lambda plain: plain,
    ) -> None:
        self._context = context
        self._substitute = substitute
        self._parts: list[Part] = []
        # The classes of its entities and their parts, as they are without substitution.
        self.classes: set[type[Any]] = set()
        self.entities: dict[str, Mac] = {}
        self.main = self._add(_MACS[setup.role], addresses[0], setup)
        if setup.mms and isinstance(self.main, Station):
            mm_sme = self._part(MmSme, self.main)
            mm_sme.coordinated = self._add(Station, addresses[1], setup)
            self.main.parts.append(mm_sme)

    def part(self, kind: type[P]) -> P | None:
        """The main entity's part or authentication method of this kind."""
        held = (part for part in self._parts if part.mac is self.main)
        return next((part for part in held if isinstance(part, kind)), None)

    def tunnel(self, address: str, bssid: str) -> None:
        """Bring up the 60 GHz entity, and associate it through the main one."""
        assert isinstance(self.main, Station)
        setup = replace(self.main.setup, role=Role.DMG_STA)
        tunnel = self.part(Tunnel)
        if tunnel is None:
            tunnel = self._part(Tunnel, self.main)
            self.main.parts.append(tunnel)
        tunnel.tunneled = self._add(TunneledStation, address, setup)
        tunnel.tunneled.join_through(self.main, bssid)

    def _add(self, mac: type[M], address: str, setup: Setup) -> M:
        entity: M = self._substitute(mac)(self._context, address, setup)
        self.classes.add(mac)
        self._equip(entity)
        self.entities[address] = entity
        entity.start()
        return entity

    def _equip(self, entity: Mac) -> None:
        if isinstance(entity, AuthenticatingMac):
            method = next(self._called_for(_METHODS, entity), None)
            entity.authentication = method or self._part(AuthenticationMethod, entity)
        if isinstance(entity, AccessPoint):
            entity.parts += self._called_for(_AP_PARTS, entity)
        elif isinstance(entity, Station):
            entity.parts += self._called_for(_STA_PARTS, entity)

    def _called_for(self, kinds: Iterable[type[P]], entity: Mac) -> Iterator[P]:
        for kind in kinds:
            if self._substitute(kind).called_for(entity.setup):
                yield self._part(kind, entity)

    def _part(self, kind: type[P], entity: Mac) -> P:
        part: P = self._substitute(kind)(entity)
        self.classes.add(kind)
        self._parts.append(part)
        return part
