"""The guest itself: its kernels, the radio on each of them, and its clock."""

import contextlib
import os
import shutil
import signal
import time
from pathlib import Path
from random import Random

import psutil
import pytest

from dot11shall.bss import Role, Setup
from dot11shall.edition import Edition
from dot11shall.errors import RigError
from dot11shall.testbeds import config, doctor
from dot11shall.testbeds.backend import backend_for
from dot11shall.testbeds.backends.virtual import GuestEquipment
from dot11shall.testbeds.shell import Shell
from dot11shall.testbeds.virtual import guest, kernel, programs
from dot11shall.tester.attempts import Attempts
from dot11shall.tester.configuration import configure
from dot11shall.units import MS, SECOND
from support import by_id, record, require, shall, shipped_testbed

pytestmark = pytest.mark.lab

KERNELS = {
    "6.1.": "linux-image-amd64/bookworm",
    "6.12.": None,
    "7.": "linux-image-amd64/trixie-backports",
}
STATE_OF_RADIOS = "iw dev | grep -E 'Interface|addr|type'; cat /sys/class/net/hwsim0/flags"


@pytest.fixture(scope="module", autouse=True)
def _tools():
    require("qemu-system-x86_64")
    require("apt-get")


def hostapd_testbed(chosen=None, **radio):
    testbed = config.load("virtual-hostapd")
    virtual = testbed.virtual.model_copy(
        update={"kernel": chosen, "clock": guest.GuestClock.LOCKSTEP}
    )
    return testbed.model_copy(
        update={"virtual": virtual, "radio": testbed.radio.model_copy(update=radio)}
    )


@pytest.fixture(
    scope="module",
    params=[pytest.param(name, marks=pytest.mark.xdist_group(f"Linux {name}")) for name in KERNELS],
)
def booted(request):
    """Equipment whose guest has hostapd running, and the start of its kernel's release."""
    testbed = hostapd_testbed(KERNELS[request.param])
    with contextlib.closing(
        GuestEquipment(testbed, Path(), Edition.PUBLISHED, (), print)
    ) as equipment:
        equipment.here.call("dropped")
        yield equipment, request.param


def run(equipment, script):
    shell = Shell(equipment.here, None, Path("/"), 60)
    return shell.require(script, shell.run(script, script))


@contextlib.contextmanager
def rig_in(booted, **radio):
    """Other equipment in the same guest."""
    equipment = GuestEquipment(hostapd_testbed(**radio), Path(), Edition.PUBLISHED, (), print)
    equipment.here = booted[0].here
    try:
        yield equipment
    finally:
        equipment.close()
        equipment.here.call("close")


def test_the_kernel_that_was_asked_for_runs(booted):
    equipment, release = booted
    versions = equipment.versions()
    assert versions["linux"].startswith(release)
    (package,) = (name for name in versions if name.startswith("linux-"))
    assert versions["linux"] in package
    assert versions.keys() == {"linux", package, "hostapd", "qemu accelerator"}


@pytest.mark.parametrize("sniffer", ["hwsim0", None])
def test_the_radio_tunes_injects_and_acknowledges_and_is_left_as_it_was(booted, sniffer):
    before = run(booted[0], STATE_OF_RADIOS)
    with rig_in(booted, sniffer=sniffer) as equipment:
        testbed, air = equipment.testbed, equipment.air

        def join():
            session = attempts.session
            configure(session, Setup(Role.AP))
            for peer in (session.tester, session.second):
                peer.reach(4)
                session.settle()
                # hostapd takes a STA for associated only once that has acknowledged its response.
                (status,) = equipment.here.call(
                    "request", testbed.control.socket, f"STA {peer.address}"
                )
                assert "[AUTH][ASSOC]" in status

        used = set()
        for change in (
            lambda: None,
            air.renew_addresses,
            lambda: [air.tune(f) for f in (2462, 2437)],
        ):
            change()
            used |= set(air.addresses)
            ports = lambda: equipment.ports(Random(0))  # noqa: E731
            attempts = Attempts(ports, testbed.dut, testbed.pixit, Edition.PUBLISHED, Random(0))
            assert attempts.judge(join).verdict == "PASS"
        assert len(used) == 4
        assert [each for each in doctor.examine(equipment) if each.status == "FAIL"] == []
    assert run(booted[0], STATE_OF_RADIOS) == before


@pytest.mark.parametrize("sniffer", ["hwsim0", None])
def test_the_doctor_finds_a_radio_that_is_not_where_it_was_tuned(booted, sniffer):
    with rig_in(booted, sniffer=sniffer) as equipment:
        assert equipment.air.frequency == 2437
        run(equipment, "iw dev shall1m0 set freq 2412")
        first = next(result for result in doctor.examine(equipment) if result.status == "FAIL")
    assert first.error is doctor.RadioError, first
    assert ("heard on 2412 MHz" in first.seen) == bool(sniffer)


def test_the_clock_skips_idle_time_and_stands_still_while_the_host_works(booted):
    agent = booted[0].here
    began = agent.now()
    agent.sleep(600 * SECOND)  # far beyond what the link would wait in real time
    assert 600 * SECOND <= agent.now() - began < 601 * SECOND
    began = agent.now()
    time.sleep(2)
    agent.call("dropped")
    assert agent.now() - began < 5 * MS


def test_a_command_times_out_by_the_guests_clock(booted):
    agent = booted[0].here
    began = agent.now()
    with pytest.raises(RigError, match="did not end within 20 s"):
        Shell(agent, None, Path("/"), 20).run("it", "sleep 21")
    assert 20 * SECOND <= agent.now() - began < 21 * SECOND


def test_a_long_reply_gets_through(booted):
    assert len(run(booted[0], "busybox seq 100000 199999")) == 700_000


def test_a_hung_guest_is_an_error_and_is_booted_again():
    testbed = hostapd_testbed()
    rig, random = backend_for(testbed, Edition.PUBLISHED), Random(0)

    def judge(*, hang):
        attempts = Attempts(
            lambda: rig.connect(random), testbed.dut, testbed.pixit, rig.edition, random
        )

        def steps():
            configure(attempts.session, Setup(Role.AP))
            if hang:
                rig.equipment.here._connection.settimeout(1)
                qemu = max(psutil.Process().children(), key=lambda child: child.create_time())
                qemu.send_signal(signal.SIGSTOP)
            attempts.session.tester.authenticate()

        return attempts.judge(steps)

    with contextlib.closing(rig):
        judgement = judge(hang=True)
        assert (judgement.verdict, "does not answer" in judgement.message) == ("ERROR", True)
        assert rig.recover()
        assert judge(hang=False).verdict == "PASS"


# A host that is not Debian


@pytest.fixture
def own(tmp_path):
    """A kernel folder, a hostapd that no package provides, and an environment without apt."""
    cached, tools = (
        kernel.provide(None, tmp_path, print),
        programs.provide(print, debian_kernel=True),
    )
    (modules := tmp_path / "linux" / "lib" / "modules").mkdir(parents=True)
    (tmp_path / "linux" / "vmlinuz").symlink_to(cached.image)
    for module in cached.modules.iterdir():
        (modules / module.name[3:]).symlink_to(module)
    (path := tmp_path / "bin").mkdir()
    for program in (tools.busybox, *map(shutil.which, ("qemu-system-x86_64", "ldd"))):
        (path / Path(program).name).symlink_to(program)
    hostapd = shutil.copy(next(each for each in tools.executables if each.name == "hostapd"), path)
    libraries = ":".join({str(library.parent) for library in tools.libraries})
    (tmp_path / "own.toml").write_text(f"""{shipped_testbed("virtual-hostapd")}
[virtual]
kernel = "linux"
clock = "lockstep"
start = '''
printf '%s\\n' interface=wlan0 ctrl_interface=/run/hostapd ssid=idle channel=1 >/run/own.conf
LD_LIBRARY_PATH={libraries} {hostapd} -B /run/own.conf'''
""")
    return os.environ | {"PATH": str(path), "XDG_CACHE_HOME": str(tmp_path / "cache")}


def test_a_folder_boots_without_apt_and_the_record_names_no_package(own, tmp_path):
    options = ("--only", "STATE-05,FD-04", "--out", tmp_path / "out")
    done = shall("run", "--testbed", tmp_path / "own.toml", *options, env=own)
    assert by_id(tmp_path / "out")["STATE-05"]["verdict"] == "PASS", done.stdout
    assert "no template for a relay is in" in by_id(tmp_path / "out")["FD-04"]["reason"]
    versions = record(tmp_path / "out")["versions"]
    assert [name for name in versions if "linux" in name] == ["linux"]
    assert versions["hostapd"].endswith(f" ({tmp_path}/bin/hostapd)")


def test_a_kernel_without_simulated_radios_is_told_so(own, tmp_path):
    (tmp_path / "linux" / "lib" / "modules" / "mac80211_hwsim.ko").unlink()
    done = shall("doctor", "--testbed", tmp_path / "own.toml", env=own)
    assert (done.returncode, "CONFIG_MAC80211_HWSIM" in done.stdout) == (1, True)
