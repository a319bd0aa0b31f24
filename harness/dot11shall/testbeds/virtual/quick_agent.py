"""The agent as the guest starts it: with only those parts of pyroute2 that it uses.

That package's `__init__` imports all of it, which takes an emulator ten seconds.
"""

import importlib
import importlib.util
import sys

from dot11shall.testbeds.linux import agent

_HOMES = {
    "IPRoute": "pyroute2.iproute.linux",
    "IW": "pyroute2.iwutil",
    "NetlinkError": "pyroute2.netlink.exceptions",
}


def _look_up(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(importlib.import_module(_HOMES[name]), name)


def trim_pyroute2() -> None:
    for name in ("pyroute2", "pyroute2.iproute"):
        spec = importlib.util.find_spec(name)
        assert spec
        sys.modules[name] = importlib.util.module_from_spec(spec)
    vars(sys.modules["pyroute2"])["__getattr__"] = _look_up


def main() -> None:
    trim_pyroute2()
    agent.main()


if __name__ == "__main__":
    main()
