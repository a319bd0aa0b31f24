from pytest_bdd import then, when
from scapy.layers.dot11 import Dot11, Dot11Elt, Dot11EltRates, Dot11ProbeReq

from dot11shall.api import Tester


@when("the tester probes for any SSID")
def probe(tester: Tester):
    header = Dot11(addr1=tester.dut, addr2=tester.address, addr3=tester.bssid)
    tester.send(bytes(header / Dot11ProbeReq() / Dot11Elt(ID=0) / Dot11EltRates()))


@then("the DUT answers with its SSID")
def answered(tester: Tester):
    response = tester.expect("a Probe Response", lambda frame: frame.kind == "Probe Response")
    if not Dot11Elt(response.elements).info:
        tester.fail("expected an SSID; the Probe Response has an empty one", response)
