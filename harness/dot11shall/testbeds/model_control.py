"""What an operator can do to the model, in virtual time or behind a radio."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from dot11shall.bss import FdOption, Role, Setup
from dot11shall.errors import RigError
from dot11shall.faults import Deviation, substitution
from dot11shall.model.admission.authentication_control import (
    AuthenticationControlAtAp,
    AuthenticationControlAtSta,
)
from dot11shall.model.authentication import Originator
from dot11shall.model.context import Context, Options
from dot11shall.model.device import Device
from dot11shall.model.dmg.roles import DmgAccessPoint, DmgMac
from dot11shall.model.fils.at_sta import FilsAtSta
from dot11shall.model.fils.authentication import FilsAuthentication
from dot11shall.model.fils.discovery import FilsDiscoveryAtAp
from dot11shall.model.mac import Mac
from dot11shall.model.part import Part
from dot11shall.model.states.multiple_macs import TunneledStation
from dot11shall.model.station import Station
from dot11shall.security.erp import ErpKeys
from dot11shall.security.fils_keys import Pmksa
from dot11shall.tester.declaration import Dut
from dot11shall.tester.ports import Control
from dot11shall.units import MS

M = TypeVar("M", bound=Mac)
P = TypeVar("P", bound=Part)

_NEIGHBOR_AP, _NEIGHBOR_STA = "02:00:00:00:aa:00", "02:00:00:00:bb:00"


def options_of(deviations: tuple[Deviation, ...]) -> Options:
    options = Options()
    for deviation in deviations:
        options = replace(options, **deviation.options)
    return options


class ModelControl(Control):
    # A second model on the medium is configured after the first, and must leave that running.
    owns_medium = True

    def __init__(
        self,
        context: Context,
        dut: Dut,
        deviations: tuple[Deviation, ...],
        tune: Callable[[Setup], int],
    ) -> None:
        """`tune` moves the air to the channel that a setup needs, and returns its frequency."""
        self._context, self._dut, self._deviations, self._tune = context, dut, deviations, tune
        # The classes of all the MAC entities and parts that it has had, without their deviations.
        self.built: set[type[Any]] = set()

    def configure(self, setup: Setup) -> None:
        context = self._context
        if self.owns_medium:
            context.medium.clear()
        context.delivered.clear()
        context.frequency = self._tune(setup)
        context.configurations += 1
        if setup.mms and not self._dut.second_address:
            raise RigError("the model needs a second_address for its second MAC entity")
        self._device = Device(context, self._dut.addresses, setup, substitution(self._deviations))
        self.built |= self._device.classes
        if any(deviation.neighbors for deviation in self._deviations):
            _start_neighbors(context)

    def _entity(self, kind: type[M], address: str | None = None) -> M:
        entity = self._device.entities.get(address or self._dut.address)
        if not isinstance(entity, kind):
            raise RigError(f"the model has no {kind.__name__} for this request")
        return entity

    def _part(self, kind: type[P]) -> P:
        part = self._device.part(kind)
        if part is None:
            raise RigError(f"the model has no {kind.__name__} for this request")
        return part

    def join(self, ssid: str, bssid: str) -> None:
        self._entity(Station).join(ssid, bssid)

    def roam(self, bssid: str) -> None:
        self.join(self._device.main.setup.ssid, bssid)

    def scan(self) -> None:
        self._entity(Station).scan()

    def authenticate(self, peer: str) -> None:
        self._entity(Originator).authenticate(peer)

    def deauthenticate(self, peer: str) -> None:
        self._device.main.deauthenticate(peer)

    def disassociate(self, peer: str) -> None:
        self._device.main.disassociate(peer)

    def queue(self, destination: str, payload: bytes, source: str | None = None) -> None:
        self._entity(Mac, source).queue(destination, payload)

    def queue_burst(self, destination: str, payloads: list[bytes]) -> None:
        self._entity(DmgMac).queue_burst(destination, payloads)

    def delivered(self) -> list[bytes]:
        payloads = self._context.delivered.copy()
        self._context.delivered.clear()
        return payloads

    def join_entity(self, entity: str, bssid: str, *, tunneled: bool) -> None:
        if tunneled:
            self._device.tunnel(entity, bssid)
            self.built |= self._device.classes
        else:
            self._entity(Station, entity).join(self._device.main.setup.ssid, bssid)

    def enable_on_air(self, entity: str) -> None:
        self._entity(TunneledStation, entity).enable_on_air()

    def can(self, action: str) -> bool:
        if action in ("add_pmksa", "add_erp_keys"):
            return bool(substitution(self._deviations)(FilsAuthentication).takes_keys)
        return super().can(action)

    def add_pmksa(self, peer: str, pmksa: Pmksa) -> None:
        if not self.can("add_pmksa"):
            super().add_pmksa(peer, pmksa)
        # A device without FILS takes keys too, and has no use for them.
        elif fils := self._device.part(FilsAuthentication):
            fils.cache(peer, pmksa)

    def add_erp_keys(self, keys: ErpKeys) -> None:
        if not self.can("add_erp_keys"):
            super().add_erp_keys(keys)
        elif fils := self._device.part(FilsAtSta):
            fils.erp_keys = keys

    def choose_discovery_options(self, options: frozenset[FdOption]) -> None:
        # The choice does not switch such frames on.
        if discovery := self._device.part(FilsDiscoveryAtAp):
            discovery.chosen_options = options

    def hold_traffic(self, priority: int) -> None:
        self._entity(Station).queued.append(priority)

    def set_control_value(self, value: int) -> None:
        self._part(AuthenticationControlAtSta).value = value

    def set_threshold(self, threshold: int) -> None:
        self._part(AuthenticationControlAtAp).threshold = threshold

    def train(self, peer: str, *, in_sp: bool = False) -> None:
        if in_sp:
            self._entity(DmgAccessPoint).train_in_sp(peer)
        else:
            self._entity(DmgMac).train(peer)

    def excluded_count(self) -> int:
        return self._context.excluded


def _start_neighbors(shared: Context) -> None:
    """Another BSS on the channel, whose STA is thrown out and comes back for ever."""
    context = Context(shared.medium, shared.random, shared.edition, 2437, Options())
    ap = Device(context, (_NEIGHBOR_AP,), Setup(Role.AP, ssid="next door")).main
    sta = Device(context, (_NEIGHBOR_STA,), Setup(Role.STA, ssid="next door")).main
    assert isinstance(sta, Station)
    sta.join("next door", _NEIGHBOR_AP)

    def churn() -> None:
        sta.queue(_NEIGHBOR_AP, b"other people's traffic")
        ap.deauthenticate(_NEIGHBOR_STA)
        ap.after(230 * MS, churn)

    ap.after(50 * MS, churn)
