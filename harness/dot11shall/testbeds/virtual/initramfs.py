"""The guest's first file system: busybox, the kernel modules, and the agent's start script."""

import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import dot11shall
from dot11shall.testbeds.virtual import quick_agent
from dot11shall.testbeds.virtual.packages import Packages

# The host's files are the guest's, under a layer that takes its writes. The packages' programs and
# libraries are linked in as if they were installed.
_INIT = """#!/busybox sh
/busybox mkdir -p /bin /dev /host /proc /changes /root
/busybox --install -s /bin
export PATH=/bin
mount -t proc proc /proc
mount -t devtmpfs dev /dev
for module in /modules/*.ko; do insmod "$module"; done
mount -t 9p -o trans=virtio,version=9p2000.L,ro,cache=loose,msize=262144 host /host
mount -t tmpfs changes /changes
cp -a /links /changes/upper
mkdir /changes/work
mount -t overlay -o lowerdir=/host,upperdir=/changes/upper,workdir=/changes/work root /root
mount -t proc proc /root/proc
mount -t sysfs sys /root/sys
mount -t devtmpfs dev /root/dev
mount -t tmpfs run /root/run
ip link set lo up
PYTHONPATH={package} PYTHONDONTWRITEBYTECODE=1 HOME=/run/root /bin/chroot /root /usr/bin/env \\
    PATH=/usr/local/sbin:/usr/sbin:/usr/bin {agent} <>$(echo /dev/vport*) >&0
poweroff -f
"""
_PASSWD = "root:x:0:0:root:/run/root:/bin/sh\n"


def _link_packages(packages: Packages, links: Path) -> None:
    places = {"usr/local/sbin": packages.programs, "usr/lib/x86_64-linux-gnu": packages.libraries}
    for place, files in places.items():
        (links / place).mkdir(parents=True)
        for name, file in {file.name: file for file in files}.items():
            (links / place / name).symlink_to(file)
    (links / "etc").mkdir()
    (links / "etc" / "passwd").write_text(_PASSWD)


def build(packages: Packages, scratch: Path) -> Path:
    busybox = next(path for path in packages.programs if path.name == "busybox")
    tree = scratch / "initramfs"
    shutil.copytree(packages.folder / "modules", tree / "modules")
    shutil.copytree(packages.folder / "firmware", tree / "lib" / "firmware")
    _link_packages(packages, tree / "links")
    shutil.copy(busybox, tree / "busybox")
    script = _INIT.format(
        package=shlex.quote(str(Path(dot11shall.__file__).parent.parent)),
        agent=shlex.join([sys.executable, "-m", quick_agent.__name__]),
    )
    (tree / "init").write_text(script)
    (tree / "init").chmod(0o755)
    names = "\n".join(str(path.relative_to(tree)) for path in sorted(tree.rglob("*")))
    image = scratch / "initramfs.cpio"
    pack: list[str | Path] = [busybox, "cpio", "-o", "-H", "newc", "-F", image]
    subprocess.run(pack, input=names.encode(), cwd=tree, check=True, capture_output=True)
    return image
