"""What an AP says of itself in its Beacons and Probe Responses, in a testbed file's terms."""

from dataclasses import dataclass

from dot11shall.bss import Role, Security, Setup
from dot11shall.frames import elements, multi_link, phy, rsne
from dot11shall.frames.elements import Extension, Id
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.multi_link import MultiLink
from dot11shall.tester.declaration import Feature, features_for
from dot11shall.tester.negotiation import offered_securities
from dot11shall.text import from_octets

_ESS, _PRIVACY = 0x01, 0x10
_RM_ENABLED_CAPABILITIES = 70
_FILS_WITH_PFS = 0x400
_HE_VHT_INFORMATION, _HE_CO_HOSTED, _HE_6_GHZ_INFORMATION = 1 << 14, 1 << 15, 1 << 17
_NONTRANSMITTED_PROFILE = 0
_OWE_TRANSITION_MODE = bytes.fromhex("506f9a1c")
# Of several, a testbed takes what needs no server, and then what a new STA would choose.
_PREFERRED = (
    *(Security.SAE, Security.FT_SAE, Security.OWE),
    *(Security.PSK, Security.PSK_MFP, Security.PSK_SHA256, Security.FT),
    *(Security.IEEE_8021X, Security.FILS_SHA256, Security.FILS_SHA384),
)
_BY_ELEMENT = {
    Id.DILS: Feature.DILS,
    Id.INTERWORKING: Feature.INTERWORKING,
    Id.MULTIPLE_BSSID: Feature.MULTIPLE_BSSIDS,
}


def has_block_ack(among: bytes) -> bool:
    """It comes with HT, and with HE, which stands alone in the 6 GHz band."""
    he = elements.find_extension(among, Extension.HE_CAPABILITIES)
    return elements.find(among, Id.HT_CAPABILITIES) is not None or he is not None


def _channel_at_6_ghz(among: bytes) -> int | None:
    operation = elements.find_extension(among, Extension.HE_OPERATION) or b""
    parameters = int.from_bytes(operation[:3], "little")
    start = 6 + (3 if parameters & _HE_VHT_INFORMATION else 0)
    start += 1 if parameters & _HE_CO_HOSTED else 0
    present = parameters & _HE_6_GHZ_INFORMATION and len(operation) > start
    return operation[start] if present else None


@dataclass(frozen=True)
class Advertisement:
    frame: Frame
    # In MHz, or 0 where the capture does not say.
    heard_on: int = 0

    @property
    def address(self) -> str:
        return self.frame.ta or ""

    @property
    def _capability(self) -> int:
        return int.from_bytes(self.frame.body[10:12], "little")

    @property
    def from_an_ap(self) -> bool:
        return bool(self._capability & _ESS)

    @property
    def ssid(self) -> bytes:
        """Empty for a hidden one."""
        ssid = elements.find(self.frame.elements, Id.SSID) or b""
        return ssid if any(ssid) else b""

    @property
    def nontransmitted_ssids(self) -> list[bytes]:
        """Of the BSSs that send no Beacon, and have this one speak for them."""
        found = []
        for element_id, body in elements.parse(self.frame.elements):
            if element_id == Id.MULTIPLE_BSSID:
                profiles = (p for n, p in elements.parse(body[1:]) if n == _NONTRANSMITTED_PROFILE)
                found += [elements.find(profile, Id.SSID) for profile in profiles]
        return [ssid for ssid in found if ssid]

    @property
    def frequency(self) -> int:
        """Its own word goes first, as a frame is heard on the neighbouring channels too."""
        among = self.frame.elements
        if channel := _channel_at_6_ghz(among):
            return phy.CHANNELS_6_GHZ.get(channel, self.heard_on)
        stated = elements.find(among, Id.DSSS_PARAMETER_SET) or elements.find(
            among, Id.HT_OPERATION
        )
        if not stated or phy.in_6_ghz(self.heard_on):
            return self.heard_on
        return 2484 if stated[0] == 14 else phy.CHANNELS.get(stated[0], self.heard_on)

    @property
    def multi_link(self) -> MultiLink | None:
        return multi_link.read(self.frame.elements)

    @property
    def owe_twin(self) -> tuple[str, bytes] | None:
        """The BSSID and the SSID of the other BSS of a pair in OWE transition mode."""
        for element_id, body in elements.parse(self.frame.elements):
            is_the_element = element_id == Id.VENDOR_SPECIFIC and body[:4] == _OWE_TRANSITION_MODE
            if is_the_element and len(body) > 11:
                return body[4:10].hex(":"), body[11 : 11 + body[10]]
        return None

    @property
    def before_rsna(self) -> bool:
        """Whether it has WEP, or the first WPA."""
        has_rsne = elements.find(self.frame.elements, Id.RSN) is not None
        return bool(self._capability & _PRIVACY) and not has_rsne

    @property
    def securities(self) -> list[Security]:
        """Those that the tester has too, the one for a testbed file first."""
        if elements.find(self.frame.elements, Id.RSN) is None:
            return [] if self.before_rsna else [Security.OPEN]
        return sorted(offered_securities(self.frame.elements), key=_PREFERRED.index)

    @property
    def security_in_words(self) -> str:
        if securities := self.securities:
            return ", ".join(securities)
        if self.before_rsna:
            return "WEP or WPA"
        try:
            offer = rsne.read(elements.find(self.frame.elements, Id.RSN) or b"")
        except MalformedField:
            return "a malformed RSNE"
        akms, ciphers = (
            ", ".join(str(suite[-1]) for suite in suites) or "none"
            for suites in (offer.akms, offer.pairwise)
        )
        return f"suites that the tester lacks (AKM {akms}; pairwise cipher {ciphers})"

    @property
    def features(self) -> list[Feature]:
        among, securities = self.frame.elements, self.securities
        found = [each for one in securities for each in features_for(Setup(Role.AP, one))]
        if has_block_ack(among):
            found.append(Feature.BLOCK_ACK_SETUP)
        measurements = elements.find(among, _RM_ENABLED_CAPABILITIES)
        if measurements and measurements[0] & 1:
            found.append(Feature.LINK_MEASUREMENT)
        fils = int.from_bytes((elements.find(among, Id.FILS_INDICATION) or b"")[:2], "little")
        if fils & _FILS_WITH_PFS and any(security.fils for security in securities):
            found.append(Feature.PFS_19)  # it names no group, and this is the usual one
        found += [_BY_ELEMENT[key] for key in _BY_ELEMENT if elements.find(among, key) is not None]
        return [feature for feature in Feature if feature in found]

    def __str__(self) -> str:
        """One line, which is safe to print."""
        name = f"'{from_octets(self.ssid)}'" if self.ssid else "a hidden SSID"
        place = "an unknown channel"
        if frequency := self.frequency:
            place = f"channel {phy.channel_number(frequency)} at {phy.band(frequency)} GHz"
        link = f", a link of the MLD {self.multi_link.mld_address}" if self.multi_link else ""
        return f"{self.address} on {place}: {name}, {self.security_in_words}{link}"
