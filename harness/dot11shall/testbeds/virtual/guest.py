"""Boots the QEMU guest and ends it. Its only link to the host is the agent's."""

import contextlib
import ctypes
import os
import platform
import re
import shutil
import signal
import socket
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from dot11shall.errors import RigError
from dot11shall.testbeds.linux.link import AgentLink
from dot11shall.testbeds.tables import GuestClock
from dot11shall.testbeds.virtual import cache, initramfs, lockstep, lockstep_agent, quick_agent
from dot11shall.testbeds.virtual import kernel as kernels
from dot11shall.testbeds.virtual import programs as userland
from dot11shall.testbeds.virtual.kernel import Kernel
from dot11shall.testbeds.virtual.programs import Programs

QEMU = "qemu-system-x86_64"
# Under some hypervisors KVM opens but cannot run a guest. That costs one wait per host boot.
_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")
_PR_SET_PDEATHSIG = 1
# The guest runs nothing but the lab, so the hardening that is slow to emulate is off.
_KERNEL_OPTIONS = (
    "console=ttyS0 quiet panic=-1 ipv6.disable=1 cryptomgr.notests "
    "mitigations=off init_on_alloc=0 audit=0 lsm=capability nokaslr norandmaps nowatchdog "
    "hardened_usercopy=off randomize_kstack_offset=off no_timer_check"
)
# Emulating these takes longer than doing without them.
_CPUS = {"kvm": "max", "tcg": "max,-la57,-erms,-fsrm,-smap,-smep"}
_BOOT_TIMEOUT_S = {"kvm": 20, "tcg": 300}


@dataclass(frozen=True)
class Guest:
    agent: AgentLink
    accelerator: str
    clock: GuestClock
    kernel_package: dict[str, str]
    programs: Programs


@contextlib.contextmanager
def boot(
    *,
    kvm: bool,
    tell: Callable[[str], None],
    kernel: str | Path | None = None,
    clock: GuestClock | None = GuestClock.REAL,
) -> Iterator[Guest]:
    """Without a `clock`, it runs in real time on KVM, and in lock-step where that does not work."""
    _require_host()
    with contextlib.ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="shall-lab-")))
        chosen = kernels.provide(kernel, scratch, tell)
        package = chosen.package
        programs = userland.provide(tell, debian_kernel=bool(package))

        def start(accelerator: str, clock: GuestClock) -> Guest:
            agent = stack.enter_context(_qemu(accelerator, clock, chosen, programs, scratch))
            return Guest(agent, accelerator, clock, package, programs)

        guest, tries_kvm = None, kvm and clock is not GuestClock.LOCKSTEP and _kvm_may_work()
        if tries_kvm:
            tell("Booting the virtual lab, using KVM")
            with contextlib.suppress(RigError):
                guest = start("kvm", GuestClock.REAL)
        if guest is None:
            clock = clock or GuestClock.LOCKSTEP
            tell(f"Booting the virtual lab, by software emulation and {clock.manner}")
            guest = start("tcg", clock)
            # Only now is it clear that the kernel was not at fault.
            if tries_kvm:
                _remember_that_kvm_fails()
        shutil.rmtree(scratch)  # QEMU has read it all, and a killed run would leave it behind
        yield guest


def _require_host() -> None:
    if platform.machine() != "x86_64":
        raise RigError("the virtual lab needs Linux on x86-64, as its guest runs the host's Python")
    if not shutil.which(QEMU):
        raise RigError(
            f"the virtual lab needs {QEMU}. On Debian: sudo apt-get install qemu-system-x86"
        )


def _kvm_failure() -> Path:
    return cache.folder() / f"kvm-failed-{_BOOT_ID.read_text().strip()}"


def _kvm_may_work() -> bool:
    return os.access("/dev/kvm", os.R_OK | os.W_OK) and not _kvm_failure().exists()


def _remember_that_kvm_fails() -> None:
    with contextlib.suppress(OSError):
        cache.folder().mkdir(parents=True, exist_ok=True)
        _kvm_failure().touch()


def _end_with_parent() -> None:
    """For a run that is killed outright, and so cannot end its guest."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


@contextlib.contextmanager
def _qemu(
    accelerator: str, clock: GuestClock, kernel: Kernel, programs: Programs, scratch: Path
) -> Iterator[AgentLink]:
    with contextlib.ExitStack() as stack:
        ours, theirs = map(stack.enter_context, socket.socketpair())
        devices, agent_module, options = None, quick_agent.__name__, _KERNEL_OPTIONS
        if clock is GuestClock.LOCKSTEP:
            devices = stack.enter_context(contextlib.closing(lockstep.Devices()))
            agent_module = lockstep_agent.__name__
            options += " nolapic_timer"  # calibrating it is a busy wait, which is not skipped
        image, console = initramfs.build(kernel, programs, agent_module, scratch), scratch / "log"
        host = "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap"
        command: list[str | Path] = [
            *(QEMU, "-accel", accelerator, "-cpu", _CPUS[accelerator], "-m", "512"),
            *("-nodefaults", "-nic", "none", "-display", "none", "-serial", "stdio", "-no-reboot"),
            *("-kernel", kernel.image, "-initrd", image, "-append", options),
            *("-virtfs", host, "-chardev", f"socket,id=agent,fd={theirs.fileno()}"),
            *("-device", "virtio-serial", "-device", "virtserialport,chardev=agent,nr=1"),
            *(devices.qemu_options if devices else ()),
        ]
        with theirs, console.open("wb") as log:
            qemu = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[theirs.fileno(), *(devices.descriptors if devices else ())],
                start_new_session=True,
                preexec_fn=_end_with_parent,
            )
        stack.callback(qemu.wait)
        stack.callback(qemu.kill)
        timeout = _BOOT_TIMEOUT_S[accelerator]
        try:
            agent = (
                lockstep.LockstepLink(ours, devices, timeout)
                if devices
                else AgentLink(ours, timeout)
            )
        except RigError as error:
            raise _failure(error, console.read_text(errors="replace")) from error
        yield agent


def _failure(error: RigError, console: str) -> RigError:
    if complaint := re.search(f"{initramfs.COMPLAINT}.*", console):
        return RigError(
            f"the virtual lab did not start: {complaint[0].strip()}, or its modules are not "
            "those of its image"
        )
    tail = " | ".join(console.splitlines()[-6:])
    return RigError(f"the virtual lab did not start ({error}). Console: {tail}")
