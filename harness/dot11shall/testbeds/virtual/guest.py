"""Boots the QEMU guest and ends it. Its only link to the host is the agent's serial port."""

import contextlib
import ctypes
import os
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
from dot11shall.testbeds.virtual import initramfs, packages

# Under some hypervisors KVM opens but cannot run a guest. That costs one wait per host boot.
_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")
_PR_SET_PDEATHSIG = 1
# The guest runs nothing but the lab, so the hardening that is slow to emulate is off.
_KERNEL_OPTIONS = (
    "console=ttyS0 quiet panic=-1 ipv6.disable=1 cryptomgr.notests "
    "mitigations=off init_on_alloc=0 audit=0 lsm=capability"
)
_BOOT_TIMEOUT_S = {"kvm": 20, "tcg": 180}


@dataclass(frozen=True)
class Guest:
    agent: AgentLink
    versions: dict[str, str]


@contextlib.contextmanager
def boot(*, kvm: bool, tell: Callable[[str], None]) -> Iterator[Guest]:
    packages.require_host()
    fetched = packages.fetch(tell)
    with contextlib.ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="shall-lab-")))
        files = (fetched.folder / "vmlinuz", initramfs.build(fetched, scratch), scratch)
        agent, accelerator = None, "kvm"
        kvm_failed = fetched.folder / f"kvm-failed-{_BOOT_ID.read_text().strip()}"
        if kvm and os.access("/dev/kvm", os.R_OK | os.W_OK) and not kvm_failed.exists():
            tell("Booting the virtual lab, using KVM")
            with contextlib.suppress(RigError):
                agent = stack.enter_context(_qemu(accelerator, *files))
            if agent is None:
                kvm_failed.touch()
        if agent is None:
            accelerator = "tcg"
            tell("Booting the virtual lab, by software emulation")
            agent = stack.enter_context(_qemu(accelerator, *files))
        shutil.rmtree(scratch)  # QEMU has read it all, and a killed run would leave it behind
        yield Guest(agent, fetched.versions | {"qemu accelerator": accelerator})


def _end_with_parent() -> None:
    """For a run that is killed outright, and so cannot end its guest."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


@contextlib.contextmanager
def _qemu(accelerator: str, kernel: Path, image: Path, scratch: Path) -> Iterator[AgentLink]:
    ours, theirs = socket.socketpair()
    console = scratch / "console.log"
    command: list[str | Path] = [
        *(packages.QEMU, "-accel", accelerator, "-cpu", "max", "-m", "512"),
        *("-nodefaults", "-nic", "none", "-display", "none", "-serial", "stdio", "-no-reboot"),
        *("-kernel", kernel, "-initrd", image),
        *("-append", _KERNEL_OPTIONS),
        *("-virtfs", "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap"),
        *("-chardev", f"socket,id=agent,fd={theirs.fileno()}"),
        *("-device", "virtio-serial", "-device", "virtserialport,chardev=agent"),
    ]
    with theirs, console.open("wb") as log:
        qemu = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            pass_fds=[theirs.fileno()],
            start_new_session=True,
            preexec_fn=_end_with_parent,
        )
    try:
        try:
            agent = AgentLink(ours, _BOOT_TIMEOUT_S[accelerator])
        except RigError as error:
            tail = " | ".join(console.read_text(errors="replace").splitlines()[-6:])
            raise RigError(f"the virtual lab did not start ({error}). Console: {tail}") from error
        yield agent
    finally:
        ours.close()
        qemu.kill()
        qemu.wait()
