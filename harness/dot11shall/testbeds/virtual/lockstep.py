"""The link to a guest whose clock skips its idle time, and stands still while the host works.

With `-icount`, the guest's clock counts instructions, and jumps to the next timer when the guest
is idle. So between two requests the guest must neither sleep nor run. After each reply, its agent
writes to the *gate*: a serial port behind which is a full pipe. QEMU makes that write on the
thread of the guest's processor, which therefore stops until the host makes room in the pipe.

Requests and replies lie in the *mailbox*, which is shared memory, since QEMU's other threads move
nothing while the processor is stopped. The agent's own port only says that a reply is there.
"""

import contextlib
import fcntl
import mmap
import os
import socket
import time

from dot11shall.testbeds.linux.link import AgentLink
from dot11shall.testbeds.virtual.lockstep_agent import Mailbox

_MAILBOX_OCTETS = 64 << 20


class Devices:
    """The gate and the mailbox."""

    def __init__(self) -> None:
        # A pipe of packets that has one page holds one packet.
        self.gate_out, self.gate_in = os.pipe2(os.O_DIRECT | os.O_CLOEXEC)
        fcntl.fcntl(self.gate_in, fcntl.F_SETPIPE_SZ, mmap.PAGESIZE)
        os.set_blocking(self.gate_out, False)
        self._memory = os.memfd_create("shall-mailbox")
        os.ftruncate(self._memory, _MAILBOX_OCTETS)
        self.mailbox = Mailbox(mmap.mmap(self._memory, _MAILBOX_OCTETS))

    @property
    def descriptors(self) -> list[int]:
        return [self.gate_in, self._memory]

    @property
    def qemu_options(self) -> list[str]:
        memory = f"size={_MAILBOX_OCTETS},mem-path=/proc/self/fd/{self._memory},share=on"
        return [
            *("-icount", "shift=0,sleep=off", "-global", "virtio-serial-pci.ioeventfd=off"),
            *("-add-fd", f"fd={self.gate_in},set=1"),
            *("-chardev", "file,id=gate,path=/dev/fdset/1,append=on"),
            *("-device", "virtserialport,chardev=gate,nr=2"),
            *("-object", f"memory-backend-file,id=mailbox,{memory}"),
            *("-device", "ivshmem-plain,memdev=mailbox"),
        ]

    def close(self) -> None:
        self.mailbox.memory.close()
        for descriptor in (self.gate_out, *self.descriptors):
            os.close(descriptor)


class LockstepLink(AgentLink):
    def __init__(self, connection: socket.socket, devices: Devices, start_timeout: float) -> None:
        self._devices = devices
        super().__init__(connection, start_timeout)
        # QEMU has made the pipe non-blocking, which is a property that we share with it.
        fcntl.fcntl(devices.gate_in, fcntl.F_SETFL, os.O_DIRECT)
        self._gate_is_shut = False
        os.write(devices.gate_in, b".")
        # The guest's clock ran ahead while it booted.
        self.call("set_clock", time.time_ns())

    def now(self) -> int:
        return self._replied_at

    def sleep(self, duration: int) -> None:
        self.call("sleep", duration)

    def _send(self, request: bytes) -> None:
        self._devices.mailbox.post(request)
        # The guest waits for its first request in front of the gate.
        if self._gate_is_shut:
            with contextlib.suppress(BlockingIOError):
                os.read(self._devices.gate_out, 1)
        self._gate_is_shut = True

    def _receive(self) -> bytes:
        self._octets()
        return self._devices.mailbox.take()
