"""The guest's first file system: busybox, the kernel modules, and the agent's start script."""

import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import dot11shall
from dot11shall.testbeds.virtual.kernel import Kernel
from dot11shall.testbeds.virtual.programs import Programs

# What the start script puts before its reason for giving up.
COMPLAINT = "the kernel lacks "
# Where the packages' programs are in the guest.
EXECUTABLES = "/usr/local/sbin"
# The host's files are the guest's, under a layer that takes its writes. The packages' programs and
# libraries are linked in as if they were installed.
_INIT = """#!/busybox sh
/busybox mkdir -p /bin /dev /host /proc /changes /root
/busybox --install -s /bin
export PATH=/bin
lacks() {{ echo "{complaint}$1"; poweroff -f; }}
mount -t proc proc /proc
mount -t devtmpfs dev /dev || lacks "devtmpfs (CONFIG_DEVTMPFS)"
for module in /modules/*.ko; do insmod "$module"; done
mount -t 9p -o trans=virtio,version=9p2000.L,ro,cache=loose,msize=262144 host /host ||
    lacks "9p over virtio (CONFIG_9P_FS, CONFIG_NET_9P_VIRTIO, CONFIG_VIRTIO_PCI)"
mount -t tmpfs changes /changes
cp -a /links /changes/upper
mkdir /changes/work
mount -t overlay -o lowerdir=/host,upperdir=/changes/upper,workdir=/changes/work root /root ||
    lacks "the overlay file system (CONFIG_OVERLAY_FS)"
mount -t proc proc /root/proc
mount -t sysfs sys /root/sys
mount -t tracefs tracing /root/sys/kernel/tracing
mount -t devtmpfs dev /root/dev
mount -t tmpfs run /root/run
[ -d /root/sys/class/net/hwsim0 ] || lacks "simulated radios (CONFIG_MAC80211_HWSIM)"
[ -c /dev/vport*p1 ] || lacks "virtio's serial port (CONFIG_VIRTIO_CONSOLE)"
ip link set lo up
PYTHONPATH={package} PYTHONDONTWRITEBYTECODE=1 HOME=/run/root /bin/chroot /root /usr/bin/env \\
    PATH={path} {agent} <>$(echo /dev/vport*p1) >&0
poweroff -f
"""
_PATH = f"{EXECUTABLES}:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"
_PASSWD = "root:x:0:0:root:/run/root:/bin/sh\n"


def _link(programs: Programs, links: Path) -> None:
    places = {EXECUTABLES: programs.executables, "/usr/lib/x86_64-linux-gnu": programs.libraries}
    for place, files in places.items():
        folder = links / place.lstrip("/")
        for name, file in {file.name: file for file in files}.items():
            folder.mkdir(parents=True, exist_ok=True)
            (folder / name).symlink_to(file)
    (links / "etc").mkdir(parents=True)
    (links / "etc" / "passwd").write_text(_PASSWD)


def build(kernel: Kernel, programs: Programs, agent_module: str, scratch: Path) -> Path:
    tree = scratch / "initramfs"
    shutil.rmtree(tree, ignore_errors=True)
    shutil.copytree(kernel.modules, tree / "modules")
    (firmware := tree / "lib" / "firmware").mkdir(parents=True)
    for name, path in programs.firmware.items():
        shutil.copy(path, firmware / name)
    _link(programs, tree / "links")
    shutil.copy(programs.busybox, tree / "busybox")
    script = _INIT.format(
        complaint=COMPLAINT,
        package=shlex.quote(str(Path(dot11shall.__file__).parent.parent)),
        path=_PATH,
        agent=shlex.join([sys.executable, "-m", agent_module]),
    )
    (tree / "init").write_text(script)
    (tree / "init").chmod(0o755)
    names = "\n".join(str(path.relative_to(tree)) for path in sorted(tree.rglob("*")))
    image = scratch / "initramfs.cpio"
    pack: list[str | Path] = [programs.busybox, "cpio", "-o", "-H", "newc", "-F", image]
    subprocess.run(pack, input=names.encode(), cwd=tree, check=True, capture_output=True)
    return image
