"""Cases for DILS and S1G authentication control. The elements are written octet by octet."""

from air import AP, STA, Air
from cases.registry import case
from dot11shall.bss import Role, Security
from dot11shall.checkers.settings import Activated
from dot11shall.frames import build, fils
from dot11shall.frames.elements import element
from dot11shall.frames.kinds import BROADCAST, Kind
from dot11shall.units import MS

DILS_ON = Activated(dils=True)


def dils(body):
    return element(241, bytes.fromhex(body))


def control(body):
    return element(222, bytes.fromhex(body))


def capabilities(bits):
    return element(217, bytes(5) + bytes([bits]) + bytes(9))


class AdmissionAir(Air):
    """Its AP beacons every 100 ms, with whatever `extra` then holds."""

    def __init__(self, extra, role=Role.AP):
        super().__init__(Security.OPEN if role.s1g else Security.FILS_SHA256, role)
        self.extra = extra

    def beacons(self, count, mark=None):
        for _ in range(count):
            self.time += 80 * MS
            self.beacon(extra=self.extra, mark=mark)
        return self

    def probe(self, own=fils.CAPABLE, mark="told"):
        self.send(Kind.PROBE_REQUEST, STA, BROADCAST, b"\0\0" + own, bssid=BROADCAST)
        body = build.probe_response_body(self.setup, 2437, 0, self.extra)
        return self.send(Kind.PROBE_RESPONSE, AP, STA, body, mark)

    def changes_to(self, extra):
        self.extra = extra
        return self

    def starts(self):
        self.authentication(STA, AP, 0, 1, mark="request")
        return self.authentication(AP, STA, 0, 2, mark="answer")


def announces(rule, name, sound, wrong, role=Role.AP, **options):
    def write(breach):
        return AdmissionAir(wrong if breach else sound, role).beacons(1, "bad")

    write.__name__ = name
    case(rule, AP, "bad", **options)(write)


def s1g(rule, name, sound, wrong, **options):
    announces(rule, name, sound, wrong, Role.S1G_AP, **options)


announces("DILS-01", "subfield_missing", dils("32 03 01 81"), dils("32 03 01"))
announces("DILS-01", "subfield_not_announced", dils("32 01 01"), dils("32 01 01 81"))
announces("DILS-01", "vendor_cut_off", dils("32 04 dd04025a1101"), dils("32 04 dd04025a11"))
announces("DILS-02", "no_condition", dils("32 01 07"), dils("32 00"))
announces("DILS-03", "pattern_of_6_bits", dils("32 02 05"), dils("32 02 06"))
announces("DILS-03", "unused_pattern_bit", dils("32 02 c2"), dils("32 02 e2"))
announces("DILS-03", "reserved_type_bit", dils("32 01 01"), dils("32 09 01"))
s1g("CAC-01", "threshold_while_off", capabilities(0), capabilities(0) + control("007d"))
s1g("CAC-02", "three_octets", control("007d"), control("007d00"))
s1g("CAC-02", "reserved_bit", control("007d"), control("047d"))
s1g("CAC-03", "cut_off", capabilities(1) + control("007d"), element(217, bytes(6)))
s1g("CAC-03", "bit_clear", capabilities(1), capabilities(0), activated=Activated(cac=True))
s1g("DAC-01", "bit_clear", capabilities(2), capabilities(1), activated=Activated(dac=True))
s1g("DAC-02", "two_octets", control("15ff08"), control("15ff"))
s1g("DAC-02", "intervals_swapped", control("15ff08"), control("1508ff"))

# The STA's address ends in a 0, and this pattern wants a 1, for 2 s.
NOT_THIS_STA = dils("c8 02 81")


def waits(breach):
    air = AdmissionAir(NOT_THIS_STA).beacons(7).probe()
    # In the twin a later Beacon cuts the wait short, and the sniffer may miss that one.
    air.beacons(1) if breach else air.changes_to(dils("01 02 81")).beacons(1)
    return air.changes_to(NOT_THIS_STA if breach else b"").beacons(1).starts()


for rule in ("DILS-06", "DILS-10"):
    case(rule, STA, "told", "request", "answer", activated=DILS_ON)(waits)


@case("CAC-06", STA, "told", "request", "answer")
def authenticates_at_threshold_0(breach):
    closed = capabilities(1) + control("0000")
    air = AdmissionAir(closed, Role.S1G_AP).beacons(7).probe(capabilities(1)).beacons(2)
    return (air if breach else air.changes_to(capabilities(1)).probe(mark="freed")).starts()
