"""A lab in this process: the model's medium as a plug-in Air, and the model as a plug-in Control.

It is what another package would add. `install` makes its entry points visible. With the option
`capi_port`, the Air also serves CAPI on loopback in front of the same model.
"""

import os
import signal
from dataclasses import replace
from pathlib import Path
from random import Random

from dot11shall import api
from dot11shall.edition import Edition
from dot11shall.faults import FAULTS
from dot11shall.frames.radiotap import for_channel
from dot11shall.medium import Clock, Medium
from dot11shall.model.context import Context, Options
from dot11shall.security.profile import Profile
from dot11shall.testbeds.in_process import ModelAir
from dot11shall.testbeds.model_control import ModelControl
from dot11shall.tester.declaration import Dut
from dot11shall.tester.server import AuthenticationServer

ENTRY_POINTS = """[dot11shall.airs]
bench = bench_plug_ins:BenchAir
[dot11shall.controls]
bench = bench_plug_ins:BenchControl
broken = bench_plug_ins:nothing_of_this_name
"""
DUT = "02:00:00:00:00:0d"
MLD = "02:aa:bb:cc:dd:ee"
# Laid out as in the Beacons of two Wi-Fi 7 APs: Multi-Link Control, then Common Info.
MULTI_LINK = bytes.fromhex("ff106b b001 0d 02aabbccddee 02 00 0140 6200")
AIRS = []


def install(folder):
    """Returns the environment in which `shall` finds the plug-ins."""
    info = folder / "site" / "bench-1.0.dist-info"
    info.mkdir(parents=True, exist_ok=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: bench\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(ENTRY_POINTS)
    paths = os.pathsep.join(map(str, (info.parent, Path(__file__).parent)))
    # The lock on the DUT is a file there, and the tests share one address.
    return os.environ | {"PYTHONPATH": paths, "TMPDIR": str(folder)}


class BenchAir(ModelAir):
    """Its options: `loss`, a `fault`, a `security` for an AP that is on from the start, a
    `quirk` of the radio, and `events`: what befalls the DUT when the tester sends its n-th
    Authentication frame."""

    def __init__(self, settings):
        options, self.capi = settings.options, None
        self.medium = Medium(Clock(), Random(1), options.get("loss", 0))
        super().__init__(self.medium)
        self.addresses, self.home = settings.tester_addresses, settings.frequency
        self.frequency = self.home
        self.dut = Dut(name="", address=options.get("address", DUT), roles=["AP"])
        self.events = dict(options.get("events", {}))
        self.quirk, self.late = options.get("quirk"), []
        self.power = Path(options.get("power", os.devnull))
        self.authentications, self.setup, self.dead = 0, None, False
        faults = (FAULTS[options["fault"]],) if options.get("fault") else ()
        context = Context(self.medium, Random(2), Edition.PUBLISHED, 2437, Options())
        if options.get("server"):  # an AP with an authentication server of its own
            context.authentication_server = AuthenticationServer().decide
        self.model = ModelControl(context, self.dut, faults, self.tune)
        if "security" in options:
            own = {"ssid": "Büro, 1", "passphrase": "the lab's own"}
            self.switch_on(Profile.parse(options["security"]).apply(api.Setup(api.Role.AP, **own)))
        if "capi_port" in options:
            import capi_server

            self.capi = capi_server.Agent(self, options["capi_port"], Path(options["capi_log"]))
        AIRS.append(self)

    def tune(self, setup):
        return super().tune(setup) if self.home == 2437 else self.home

    def switch_on(self, setup):
        self.setup = setup
        if not self.dead:
            self.model.configure(setup)

    def send(self, frame):
        if frame.name == "Authentication" and not frame.retry:
            self.authentications += 1
            self.befall(self.events.get(str(self.authentications)))
        if self.quirk == "frozen TSF" and frame.name in ("Beacon", "Probe Response"):
            frame = frame.with_body(bytes(8) + frame.body[8:], protected=False)
        if self.quirk in ("mistuned", "too weak"):
            frequency = 2412 if self.quirk == "mistuned" else self.frequency
            self.late.append(api.Sample(self.now(), frame, for_channel(frequency) + frame.data))
        elif self.quirk != "mute":
            super().send(frame)

    def befall(self, event):
        if event == "dies":
            self.dead = True
            self.power.unlink(missing_ok=True)
            self.medium.clear()
        elif event == "reboots":
            self.switch_on(self.setup)
        elif event == "kills the suite":
            os.kill(os.getpid(), signal.SIGKILL)

    def listen(self, until):
        if self.capi:
            self.capi.serve()
        if self.dead and self.power.exists():
            self.dead = False
            self.switch_on(self.setup)
        heard, self.late = [replace(each, time=self.now()) for each in self.late], []
        return heard or self.distorted(super().listen(until + self.oversleep))

    @property
    def oversleep(self):
        return 3_000_000 if self.quirk == "wakes late" else 0

    def as_one_link(self, sample):
        frame = sample.frame
        if frame.name not in ("Beacon", "Probe Response"):
            return sample
        return replace(sample, frame=api.Frame(frame.data + MULTI_LINK))

    def distorted(self, heard):
        if self.quirk == "multi-link":
            return list(map(self.as_one_link, heard))
        own = [each for each in heard if each.frame.ta in self.addresses]
        if self.quirk == "shows twice, late":
            self.late += own
        return heard + own if self.quirk == "shows twice" else heard

    def renew_addresses(self):
        self.addresses = tuple(
            f"{old[:-2]}{(int(old[-2:], 16) + 1) % 256:02x}" for old in self.addresses
        )


class BenchControl(api.Control):
    """Its options are fields of a setup, which the DUT keeps whatever it is told."""

    def __init__(self, settings):
        self.air, self.keeps = AIRS[-1], settings.options

    def configure(self, setup):
        self.air.switch_on(replace(setup, **self.keeps))

    def check(self):
        if self.air.dead and not self.air.power.exists():
            raise api.RigError("the bench's DUT does not answer")

    def join(self, ssid, bssid):
        self.air.model.join(ssid, bssid)

    def queue(self, destination, payload, source=None):
        self.air.model.queue(destination, payload)

    def delivered(self):
        return self.air.model.delivered()


def write_testbed(
    folder,
    control='kind = "bench"',
    options="",
    *,
    roles='"AP"',
    more="",
    name="lab",
    radio="",
    frequency=2437,
    features='"PSK", "MFP", "DMG beamforming", "block ack setup"',
):
    path = folder / f"{name}.toml"
    path.write_text(
        f"""format = 1
kind = "lab"
[dut]
name = "Bench"
address = "{DUT}"
roles = [{roles}]
features = [{features}]
[radio]
kind = "bench"
frequency = {frequency}
addresses = ["02:00:00:00:01:00", "02:00:00:00:02:00"]
options = {{ {options} }}
{radio}
[control]
{control}
{more}
""",
        encoding="utf-8",
    )
    return path
