"""The only ways in which a scenario reaches a DUT: Air, Control and, for FILS, the server."""

import inspect
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable

from dot11shall.bss import FdOption, Setup
from dot11shall.frames.frame import Frame
from dot11shall.security.ciphers import TemporalKey
from dot11shall.security.erp import ErpKeys
from dot11shall.security.fils_keys import Pmksa
from dot11shall.tester.declaration import Dut
from dot11shall.tester.outcomes import NotTested
from dot11shall.tester.server import AuthenticationServer
from dot11shall.units import SECOND


@dataclass(frozen=True, slots=True)
class Sample:
    """A frame that was on the air. `packet` is the same frame with radiotap, as evidence."""

    time: int
    frame: Frame
    packet: bytes


@dataclass(frozen=True, slots=True)
class AckReport:
    """The radio's own word that it got an Ack for a frame it sent."""

    time: int
    frame: Frame


class Air(Protocol):
    @property
    def frequency(self) -> int: ...

    @property
    def addresses(self) -> tuple[str, ...]:
        """The tester's addresses. The radio acknowledges frames sent to any of them.

        An Air that only listens has none.
        """

    def now(self) -> int: ...

    def send(self, frame: Frame) -> None: ...

    def listen(self, until: int) -> list[Sample | AckReport]:
        """What the air has carried since the last call, the tester's own frames included.

        Returns as soon as there is something, and returns nothing only once `until` has passed.
        """


@runtime_checkable
class TimedAir(Protocol):
    """An Air that can also hit a given nanosecond, and stamps each frame at its end."""

    def send_at(self, frame: Frame, start: int) -> None:
        """Begin the frame at that time, without contending for the medium or awaiting an Ack."""


@runtime_checkable
class AggregatingAir(Protocol):
    """An Air that carries A-MPDUs as they are, delimiters and all."""

    def send_ampdu(self, psdu: bytes) -> None: ...

    def ampdus(self) -> list[bytes]:
        """Those that `listen` has met since the last call."""


@runtime_checkable
class RenewingAir(Protocol):
    def renew_addresses(self) -> None:
        """Change `addresses` to ones that the DUT has never met."""


class Control:
    """What an operator could do. A driver overrides what its device offers.

    Whatever it leaves out makes the scenarios that need it NOT_TESTED.
    """

    # An AP is then left running between scenarios that need the same setup.
    slow_to_configure = False
    # Whether that is so with the present setup.
    leaves_running = False
    # The rig sends the DUT's FILS Discovery frames for it. Only their content is then the DUT's.
    relays_discovery = False
    # An AP that was left running may still have an RSNA with the tester's addresses.
    may_hold_old_keys = False
    # Waits so many nanoseconds. Unlike a sleep, it lets the tester beacon and answer meanwhile.
    pause: Callable[[int], None] = staticmethod(lambda duration: time.sleep(duration / SECOND))

    def can(self, action: str) -> bool:
        return getattr(type(self), action) is not getattr(Control, action)

    def fit(self, setup: Setup) -> Setup:
        """The setup with the SSID and keys that the DUT will have. It may raise NotTested."""
        return setup

    def take_note(self, setup: Setup) -> None:
        """Called before each scenario, also where `configure` is not."""

    def note_key(self, address: str, key: TemporalKey) -> None:
        """This address of the tester's now has MFP, so only this key can end its association."""

    def close(self) -> None:
        """Release what it holds."""

    def configure(self, setup: Setup) -> None:
        """Forget every peer and take up this role. A non-AP STA stays idle until `join`."""
        raise _cannot("configure the DUT")

    def check(self) -> None:
        """Raise RigError if the device no longer answers its operator."""

    def join(self, ssid: str, bssid: str) -> None:
        raise _cannot("make the DUT join a BSS")

    def roam(self, bssid: str) -> None:
        """Reassociate with an AP of the current ESS, which may be the current one."""
        raise _cannot("make the DUT reassociate")

    def scan(self) -> None:
        raise _cannot("make the DUT scan")

    def authenticate(self, peer: str) -> None:
        """Authenticate with a peer, and do nothing more."""
        raise _cannot("make the DUT authenticate without also associating")

    def deauthenticate(self, peer: str) -> None:
        raise _cannot("make the DUT deauthenticate a peer")

    def disassociate(self, peer: str) -> None:
        raise _cannot("make the DUT disassociate a peer")

    def queue(self, destination: str, payload: bytes, source: str | None = None) -> None:
        """Hand the DUT an MSDU to send, from its main address or from another MAC entity's."""
        raise _cannot("queue traffic at the DUT, as a data_interface could")

    def queue_burst(self, destination: str, payloads: list[bytes]) -> None:
        """Hand the DUT several MSDUs at once, so that it may aggregate them."""
        for payload in payloads:
            self.queue(destination, payload)

    def delivered(self) -> list[bytes]:
        """The test payloads that the DUT has passed up since the last call."""
        raise _cannot("read what the DUT delivers, as a data_interface could")

    def join_entity(self, entity: str, bssid: str, *, tunneled: bool) -> None:
        """Associate another of the DUT's MAC entities, over the air or by on-channel tunneling."""
        raise _cannot("associate a second MAC entity")

    def enable_on_air(self, entity: str) -> None:
        raise _cannot("enable a MAC entity on the air")

    def add_pmksa(self, peer: str, pmksa: Pmksa) -> None:
        """Put a PMKSA for the configured AKM into the DUT's cache."""
        raise _cannot("put a PMKSA into the DUT's cache")

    def add_erp_keys(self, keys: ErpKeys) -> None:
        """Give a non-AP STA the keys that a full EAP authentication would leave it with."""
        raise _cannot("give the DUT ERP keys")

    def choose_discovery_options(self, options: frozenset[FdOption]) -> None:
        """Change what an AP puts into its FILS Discovery frames, without a restart."""
        raise _cannot("choose the fields of FILS Discovery frames")

    def hold_traffic(self, priority: int) -> None:
        """Queue an MSDU of this user priority at a STA that has yet to join."""
        raise _cannot("queue traffic at a DUT that has not joined")

    def set_control_value(self, value: int) -> None:
        """Write dot11S1GCentralizedAuthenticationControlValue. Nothing ever reads it."""
        raise _cannot("set the DUT's value for centralized authentication control")

    def set_threshold(self, threshold: int) -> None:
        """Give an S1G AP an Authentication Control Threshold, without a restart."""
        raise _cannot("set the DUT's Authentication Control Threshold")

    def train(self, peer: str, *, in_sp: bool = False) -> None:
        """Start beamforming with a peer: in a CBAP or, at an AP or PCP, in an SP of its making."""
        raise _cannot("make the DUT start beamforming")

    def excluded_count(self) -> int:
        """Read dot11WEPExcludedCount."""
        raise _cannot("read the DUT's count of excluded frames")


_NAMES = [name for name, member in vars(Control).items() if inspect.isfunction(member)]
_HOUSEKEEPING = ("can", "fit", "take_note", "note_key", "close")
# What a Control may be able to do to its device.
ACTIONS = tuple(name for name in _NAMES if name not in _HOUSEKEEPING)


class Partner(NamedTuple):
    """The device that faces the DUT on a testbed that only listens."""

    device: Dut
    control: Control


class Ports(NamedTuple):
    air: Air
    control: Control
    # The testbed connects it to a DUT that is set up as a FILS AP.
    server: AuthenticationServer
    # Tells whoever waits for the run what will take long. In virtual time nothing does.
    tell: Callable[[str], None] = lambda message: None
    partner: Partner | None = None


def _cannot(action: str) -> NotTested:
    return NotTested(f"this testbed's Control cannot {action}")
