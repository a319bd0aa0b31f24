"""How `virtual.kernel` is read, and a kernel folder taken apart. No guest boots here."""

import gzip
import lzma
import os

import pytest

from dot11shall.errors import InputError, RigError
from dot11shall.testbeds import config
from dot11shall.testbeds.virtual import kernel
from support import require, scenarios, shall, shipped_testbed


def write_testbed(folder, value):
    path = folder / "lab.toml"
    path.write_text(f"{shipped_testbed('virtual-hostapd')}[virtual]\nkernel = {value}\n")
    return str(path)


@pytest.mark.parametrize("name", ["linux-image-6.1.0-9-amd64", "linux-image-amd64/sid"])
def test_a_package_stays_a_name(tmp_path, name):
    assert config.load(write_testbed(tmp_path, f'"{name}"')).virtual.kernel == name


def test_a_folder_is_found_from_the_testbed_file(tmp_path):
    (folder := tmp_path / "linux-next" / "out").mkdir(parents=True)
    assert config.load(write_testbed(tmp_path, '"linux-next/out"')).virtual.kernel == folder


@pytest.mark.parametrize(
    "value",
    ['""', '"./gone"', '"6.12"', "6.12", '"-oX=y"', '"linux-image-amd64/../x"', '"a\\u0000"'],
)
def test_anything_else_is_refused(tmp_path, value):
    with pytest.raises(InputError, match=r"virtual\.kernel: .*Debian package"):
        config.load(write_testbed(tmp_path, value))


def module(*depends):
    return b"\x7fELF\0depends=" + ",".join(depends).encode() + b"\0"


def take(folder, files):
    for name, content in files.items():
        (folder / "own" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "own" / name).write_bytes(content)
    return kernel.provide(folder / "own", folder, print)


def test_a_build_tree_gives_its_image_and_the_modules_in_load_order(tmp_path):
    taken = take(
        tmp_path,
        {
            "vmlinux": b"with debug symbols",
            "arch/x86/boot/bzImage": b"the image",
            "drivers/mac80211_hwsim.ko": module("mac80211", "cfg80211"),
            "drivers/.mac80211_hwsim.ko.cmd": b"",
            "net/mac80211.ko.xz": lzma.compress(module("cfg80211", "built-in")),
            "net/cfg80211.ko.gz": gzip.compress(module()),
            "sound/snd.ko": module(),
        },
    )
    assert (taken.image.read_bytes(), taken.package) == (b"the image", {})
    modules = sorted(taken.modules.iterdir())
    assert [path.stem[3:] for path in modules] == ["cfg80211", "mac80211", "mac80211_hwsim"]
    assert all(path.read_bytes().startswith(b"\x7fELF") for path in modules)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"9p.ko": module()}, "has no kernel image"),
        ({"vmlinuz-6.1": b"", "vmlinuz-6.12": b""}, "several kernel images"),
        ({"vmlinuz": b"", "6.1/9p.ko": module(), "6.12/9p.ko": module()}, "the module 9p twice"),
        ({"vmlinuz": b"", "9p.ko.gz": gzip.compress(module())[:-9]}, "9p.ko.gz is damaged"),
    ],
)
def test_a_folder_that_cannot_boot_is_explained(tmp_path, files, message):
    with pytest.raises(RigError, match=message):
        take(tmp_path, files)


def test_a_host_that_is_not_debian_is_told_to_name_a_folder(tmp_path):
    (tmp_path / "qemu-system-x86_64").symlink_to("/bin/true")
    bare = os.environ | {"PATH": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    done = shall("doctor", "--testbed", "virtual-hostapd", env=bare)
    assert done.returncode == 1
    assert "not Debian" in done.stdout
    assert "Set virtual.kernel to a folder" in done.stdout


@pytest.mark.lab
@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("linux-image-0.1-amd64", "apt knows no package linux-image-0.1-amd64"),
        ("linux-base", "the package linux-base has no kernel image"),
    ],
)
def test_a_package_that_is_no_kernel_is_an_error_of_the_rig(tmp_path, name, message):
    require("qemu-system-x86_64")
    require("apt-get")
    options = ("--only", "STATE-02", "--out", tmp_path / "out")
    assert shall("run", "--testbed", write_testbed(tmp_path, f'"{name}"'), *options).returncode == 3
    assert any(message in scenario["message"] for scenario in scenarios(tmp_path / "out"))
