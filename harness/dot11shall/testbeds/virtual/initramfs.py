"""The guest's first file system: busybox, the kernel modules, and a script that starts the lab."""

import shlex
import shutil
import subprocess
from pathlib import Path

import dot11shall
from dot11shall.testbeds.linux.link import AGENT_COMMAND
from dot11shall.testbeds.virtual.packages import Packages

# The first simulated radio is the DUT's. Each daemon starts idle: the Control configures it.
_DAEMONS = {
    "hostapd": (
        "interface=wlan0\nctrl_interface=/run/hostapd\nssid=idle\nhw_mode=g\nchannel=1\n",
        ["/run/dut.conf"],
    ),
    "wpa_supplicant": (
        "ctrl_interface=/run/wpa_supplicant\np2p_disabled=1\n",
        ["-Dnl80211", "-iwlan0", "-c/run/dut.conf"],
    ),
}

_INIT = """#!/busybox sh
/busybox mkdir -p /bin /dev /host /proc
/busybox --install -s /bin
export PATH=/bin
mount -t proc proc /proc
mount -t devtmpfs dev /dev
for module in /modules/*.ko; do insmod "$module"; done
mount -t 9p -o trans=virtio,version=9p2000.L,ro,cache=loose,msize=262144 host /host
mount -t proc proc /host/proc
mount -t sysfs sys /host/sys
mount -t devtmpfs dev /host/dev
mount -t tmpfs run /host/run
ip link set lo up
{start_daemon}
PYTHONPATH={package} PYTHONDONTWRITEBYTECODE=1 chroot /host {agent} <>$(echo /dev/vport*) >&0
poweroff -f
"""
_START_DAEMON = """cp /dut.conf /host/run/
LD_LIBRARY_PATH={libraries} chroot /host {command} >/dev/null &
for _ in $(seq 300); do [ -S /host/run/{name}/wlan0 ] && break; sleep 0.1; done"""


def _start_daemon(packages: Packages, daemon: str, tree: Path) -> str:
    if daemon not in _DAEMONS:
        return ""  # the model runs on the host, and needs only the radio
    configuration, arguments = _DAEMONS[daemon]
    (tree / "dut.conf").write_text(configuration)
    command = shlex.join([str(packages.program(daemon)), *arguments])
    libraries = shlex.quote(packages.library_path)
    return _START_DAEMON.format(name=daemon, libraries=libraries, command=command)


def build(packages: Packages, daemon: str, scratch: Path) -> Path:
    busybox = packages.program("busybox")
    tree = scratch / "initramfs"
    shutil.copytree(packages.folder / "modules", tree / "modules")
    shutil.copy(busybox, tree / "busybox")
    script = _INIT.format(
        start_daemon=_start_daemon(packages, daemon, tree),
        package=shlex.quote(str(Path(dot11shall.__file__).parent.parent)),
        agent=shlex.join(AGENT_COMMAND),
    )
    (tree / "init").write_text(script)
    (tree / "init").chmod(0o755)
    names = "\n".join(str(path.relative_to(tree)) for path in sorted(tree.rglob("*")))
    image = scratch / "initramfs.cpio"
    pack: list[str | Path] = [busybox, "cpio", "-o", "-H", "newc", "-F", image]
    subprocess.run(pack, input=names.encode(), cwd=tree, check=True, capture_output=True)
    return image
