"""A lab computer for the tests: the virtual lab's guest, with hostapd and a real SSH server.

The guest has no network device. A thread carries each connection to a port on the host's loopback
over the serial port, so a testbed of the kind `lab` reaches it as it would a remote computer.
"""

import contextlib
import select
import shlex
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import dot11shall
from dot11shall.errors import RigError
from dot11shall.testbeds.shell import Shell
from dot11shall.testbeds.virtual import guest, quick_agent

DUT = "02:00:00:00:00:00"
# It ignores the `-m` that follows, and starts the same agent in half the time.
QUICKLY = f"import {quick_agent.__name__} as agent; agent.main()"
PYTHON = shlex.join(
    ["env", f"PYTHONPATH={Path(dot11shall.__file__).parent.parent}", sys.executable, "-c", QUICKLY]
)
# As an AP's own firmware might have it.
START_AP = """kill -9 "$(cat /run/ap.pid)" 2>/dev/null && sleep 0.3
rm -f /run/hostapd/wlan0
busybox ip link set wlan0 down
printf '%s\\n' interface=wlan0 ctrl_interface=/run/hostapd hw_mode=g ieee80211n=1 wmm_enabled=1 \\
    "ssid=$1" "channel=$2" >/run/ap.conf
if [ -n "$3" ]; then
    printf '%s\\n' wpa=2 rsn_pairwise=CCMP "wpa_passphrase=$3" >>/run/ap.conf
fi
hostapd -B -P /run/ap.pid /run/ap.conf
"""
START_SSH = """mkdir -p /run/root/.ssh && chmod -R 700 /run/root
echo {key} >/run/root/.ssh/authorized_keys
printf '#!/bin/sh\\n%s' {start_ap} >/usr/local/sbin/start-ap && chmod +x /usr/local/sbin/start-ap
dropbearkey -t ed25519 -f /run/host-key >/dev/null 2>&1
dropbear -r /run/host-key -p 127.0.0.1:22 -s
dropbearkey -y -f /run/host-key | grep ^ssh-"""


class LabComputer:
    def __init__(self, agent, folder):
        self.agent, self.folder, self.lock = agent, folder, threading.Lock()
        subprocess.run(
            ["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / "key"], check=True
        )
        key = shlex.quote((folder / "key.pub").read_text().strip())
        host_key = self.run(START_SSH.format(key=key, start_ap=shlex.quote(START_AP)))
        self.server = socket.create_server(("127.0.0.1", 0))
        self.port = self.server.getsockname()[1]
        (folder / "known_hosts").write_text(f"[127.0.0.1]:{self.port} {host_key}")
        self.stopped = False

    def call(self, *request):
        with self.lock:
            return self.agent.call(*request)

    def now(self):
        return self.agent.now()

    def sleep(self, duration):
        self.agent.sleep(duration)

    def run(self, script):
        shell = Shell(self, None, Path("/"), 60)
        return shell.require("the script", shell.run("the script", script))

    def ssh(self, known_hosts="known_hosts"):
        """The value of an `ssh` key."""
        files = f'key = "{self.folder}/key", known_hosts = "{self.folder}/{known_hosts}"'
        return f'{{ host = "127.0.0.1", port = {self.port}, user = "root", {files} }}'

    def relay(self):
        numbers, moved = {}, 0
        while not self.stopped:
            # Each poll takes the guest's one core from whatever it is slowly starting.
            patience = 0.001 if time.monotonic() - moved < 0.3 else 0.1
            for ready in select.select([self.server, *numbers], [], [], patience)[0]:
                moved = time.monotonic()
                if ready is self.server:
                    numbers[self.server.accept()[0]] = self.call("connect", "127.0.0.1", 22)
                    continue
                with contextlib.suppress(ConnectionError, RigError):
                    if octets := ready.recv(1 << 16):
                        self.call("write", numbers[ready], octets.hex())
                        continue
                self.call("disconnect", numbers.pop(ready))
                ready.close()
            peers = {number: peer for peer, number in numbers.items()}
            for number, octets in self.call("read", list(peers), 0.004) if peers else ():
                moved = time.monotonic()
                with contextlib.suppress(ConnectionError):
                    peers[number].sendall(bytes.fromhex(octets))
                if not octets:
                    self.call("disconnect", numbers.pop(peers[number]))
                    peers[number].close()


@contextlib.contextmanager
def lab_computer(folder):
    with guest.boot(kvm=True, tell=print) as booted:
        computer = LabComputer(booted.agent, folder)
        relay = threading.Thread(target=computer.relay, daemon=True)
        relay.start()
        try:
            yield computer
        finally:
            computer.stopped = True
            relay.join()
            computer.server.close()
