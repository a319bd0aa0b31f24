"""Air and Control for the model, which runs in this process in virtual time."""

from dataclasses import replace
from random import Random
from typing import TypeVar

from dot11shall.bss import FdOption, PhyType, Role, Setup
from dot11shall.edition import Edition
from dot11shall.errors import RigError
from dot11shall.faults import Deviation, substitution
from dot11shall.frames import build as frames
from dot11shall.frames import radiotap
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.frames.phy import Rate
from dot11shall.model.authentication import Originator
from dot11shall.model.context import Context, Options
from dot11shall.model.device import Device
from dot11shall.model.discovery import DiscoveryAccessPoint
from dot11shall.model.fils import FilsMac
from dot11shall.model.fils_station import FilsStation
from dot11shall.model.mac import Mac
from dot11shall.model.medium import Clock, Medium
from dot11shall.model.multiple_macs import TunneledStation
from dot11shall.model.station import Station
from dot11shall.security.erp import ErpKeys
from dot11shall.security.fils_keys import Pmksa
from dot11shall.testbeds.config import MODEL_TESTER
from dot11shall.tester.declaration import Dut
from dot11shall.tester.ports import AckReport, Control, Ports, Sample
from dot11shall.tester.server import AuthenticationServer
from dot11shall.units import MS

M = TypeVar("M", bound=Mac)

_FREQUENCY, _VHT_FREQUENCY, _DMG_FREQUENCY = 2437, 5180, 60480
_NEIGHBOR_AP, _NEIGHBOR_STA = "02:00:00:00:aa:00", "02:00:00:00:bb:00"


class ModelAir:
    """The tester's radio on the simulated medium."""

    addresses: tuple[str, ...] = MODEL_TESTER

    def __init__(self, medium: Medium) -> None:
        self.frequency = _FREQUENCY
        self._medium = medium
        self._heard: list[Sample | AckReport] = []
        medium.radios.append(self)

    def now(self) -> int:
        return self._medium.clock.now

    def send(self, frame: Frame) -> None:
        self._medium.transmit(self, frame)

    def listen(self, until: int) -> list[Sample | AckReport]:
        while not self._heard and self._medium.clock.step(until):
            pass
        heard, self._heard = self._heard, []
        return heard

    def hear(self, frame: Frame, rate: Rate | None) -> None:
        self.sent(frame, rate)
        if frame.needs_ack and frame.ta and frame.ra in self.addresses:
            self._medium.respond(self, frames.control(Kind.ACK, frame.ta))

    def sent(self, frame: Frame, rate: Rate | None = None) -> None:
        packet = radiotap.for_channel(self.frequency, rate) + frame.data
        self._heard.append(Sample(self._medium.clock.now, frame, packet))


class ModelControl(Control):
    def __init__(
        self, air: ModelAir, context: Context, dut: Dut, deviations: tuple[Deviation, ...]
    ) -> None:
        self._air, self._context, self._dut, self._deviations = air, context, dut, deviations

    def configure(self, setup: Setup) -> None:
        context = self._context
        context.medium.clear(keep=self._air)
        context.delivered.clear()
        frequency = _VHT_FREQUENCY if setup.phy.type is PhyType.VHT else _FREQUENCY
        context.frequency = self._air.frequency = _DMG_FREQUENCY if setup.role.dmg else frequency
        context.configurations += 1
        if setup.mms and not self._dut.second_address:
            raise RigError("the model needs a second_address for its second MAC entity")
        self._device = Device(context, self._dut.addresses, setup, substitution(self._deviations))
        if any(deviation.neighbors for deviation in self._deviations):
            _start_neighbors(context.medium, context.random, context.edition)

    def _entity(self, kind: type[M], address: str | None = None) -> M:
        entity = self._device.entities.get(address or self._dut.address)
        if not isinstance(entity, kind):
            raise RigError(f"the model has no {kind.__name__} for this request")
        return entity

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

    def delivered(self) -> list[bytes]:
        payloads = self._context.delivered.copy()
        self._context.delivered.clear()
        return payloads

    def join_entity(self, entity: str, bssid: str, *, tunneled: bool) -> None:
        if tunneled:
            self._device.tunnel(entity, bssid)
        else:
            self._entity(Station, entity).join(self._device.main.setup.ssid, bssid)

    def enable_on_air(self, entity: str) -> None:
        self._entity(TunneledStation, entity).enable_on_air()

    def add_pmksa(self, peer: str, pmksa: Pmksa) -> None:
        self._entity(FilsMac).cache(peer, pmksa)

    def add_erp_keys(self, keys: ErpKeys) -> None:
        self._entity(FilsStation).erp_keys = keys

    def choose_discovery_options(self, options: frozenset[FdOption]) -> None:
        self._entity(DiscoveryAccessPoint).chosen_options = options


def _start_neighbors(medium: Medium, random: Random, edition: Edition) -> None:
    """Another BSS on the channel, whose STA is thrown out and comes back for ever."""
    context = Context(medium, random, edition, _FREQUENCY, Options())
    ap = Device(context, (_NEIGHBOR_AP,), Setup(Role.AP, ssid="next door")).main
    sta = Device(context, (_NEIGHBOR_STA,), Setup(Role.STA, ssid="next door")).main
    assert isinstance(sta, Station)
    sta.join("next door", _NEIGHBOR_AP)

    def churn() -> None:
        sta.queue(_NEIGHBOR_AP, b"other people's traffic")
        ap.deauthenticate(_NEIGHBOR_STA)
        ap.after(230 * MS, churn)

    ap.after(50 * MS, churn)


def build(dut: Dut, edition: Edition, deviations: tuple[Deviation, ...], random: Random) -> Ports:
    options = Options()
    for deviation in deviations:
        options = replace(options, **deviation.options)
    loss = max((deviation.loss for deviation in deviations), default=0.0)
    # Streams of their own, so that what the tester draws does not change what the DUT draws.
    medium = Medium(Clock(), Random(random.getrandbits(64)), loss)
    air, server = ModelAir(medium), AuthenticationServer()
    own_random = Random(random.getrandbits(64))
    context = Context(medium, own_random, edition, _FREQUENCY, options, server.decide)
    return Ports(air, ModelControl(air, context, dut, deviations), server)
