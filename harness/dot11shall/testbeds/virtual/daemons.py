"""Starts the DUT in the guest, on the first simulated radio."""

from dot11shall.testbeds.config import Testbed

# Where hostapd logs, for the relay of its FILS Discovery frames.
LOG = "/run/dut.log"
# Each daemon starts idle, since its Control configures it.
_IDLE = {
    "hostapd": (
        "interface=wlan0 ctrl_interface=/run/hostapd ssid=idle hw_mode=g channel=1",
        f"-f {LOG} /run/dut.conf",
    ),
    "wpa_supplicant": (
        "ctrl_interface=/run/wpa_supplicant p2p_disabled=1",
        "-Dnl80211 -iwlan0 -c/run/dut.conf",
    ),
}
_START = """if [ -f /run/dut.pid ]; then
    kill -9 "$(cat /run/dut.pid)"; sleep 0.5
    rm -f /run/{name}/wlan0; busybox ip link set wlan0 down
fi 2>/dev/null
printf '%s\\n' {configuration} >/run/dut.conf
{name} -B -P /run/dut.pid {arguments}"""


def start_script(testbed: Testbed) -> str | None:
    """The default one also ends a daemon that it has started before, and so resets the DUT."""
    name = testbed.control.kind if testbed.control else ""
    if testbed.virtual.start or name not in _IDLE:
        return testbed.virtual.start
    configuration, arguments = _IDLE[name]
    return _START.format(name=name, configuration=configuration, arguments=arguments)
