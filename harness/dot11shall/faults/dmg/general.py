"""Faults against the DMG requirements."""

from dataclasses import replace

from dot11shall.edition import Edition
from dot11shall.faults.registry import fault
from dot11shall.frames import ampdu, dmg_build
from dot11shall.frames.dmg import Allocation
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import MORE_FRAGMENTS, Kind
from dot11shall.model.dmg.pbss import PbssStation
from dot11shall.model.dmg.roles import DmgAccessPoint, DmgMac
from dot11shall.model.mac import Mac
from dot11shall.model.states.ibss import IbssStation
from dot11shall.security.ciphers import TemporalKey
from dot11shall.units import TU, US

_FRAGMENTATION_THRESHOLD = 2304


@fault("DMG-01")
class ConfirmTimeCountsTensOfMs(DmgAccessPoint):
    """AssocRespConfirmTime is sent in units of 10 ms."""

    def operation(self) -> bytes:
        return dmg_build.operation(min(5 * self.setup.association_time_ms, 12_750))


@fault("DMG-02")
class OneGtkForAllPeers(IbssStation):
    """The GTK of each new peer replaces the last one."""

    def rsna_established(self, peer: str) -> None:
        super().rsna_established(peer)
        for link in self.links.values():
            link.group_keys = self.link(peer).group_keys


@fault("DMG-02")
class OneGtkForThePbss(PbssStation):
    """Only the PCP's GTK is kept, as in an infrastructure BSS."""

    def group_key_of(self, peer: str) -> TemporalKey | None:
        return self.link(self.bssid).group_keys.gtk if self.bssid else None


@fault("DMG-02")
class PcpsGtkIsPassedOn(PbssStation):
    """A non-PCP STA makes no GTK, and gives its peers the PCP's."""

    def start_handshakes(self, peer: str) -> None:
        if self.group_keys and self.bssid and (key := self.link(self.bssid).group_keys.gtk):
            self.group_keys = replace(self.group_keys, gtk=key)
        super().start_handshakes(peer)


@fault("DMG-03")
class PbssGroupDataGoesUnderThePcpsGtk(PbssStation):
    """A non-PCP STA protects group addressed data with the PCP's GTK."""

    def own_group_key(self) -> TemporalKey | None:
        return self.link(self.bssid).group_keys.gtk if self.bssid else None


@fault("DMG-03")
class GroupDataGoesUnderThePeersGtk(IbssStation):
    """Group addressed data is protected with a GTK that the STA was given."""

    def own_group_key(self) -> TemporalKey | None:
        return next(
            (link.group_keys.gtk for link in self.links.values() if link.group_keys.gtk), None
        )


@fault("DMG-03")
class PcpGroupDataGoesUnderThePtk(DmgAccessPoint):
    """A PCP protects group addressed data with a pairwise key."""

    def own_group_key(self) -> TemporalKey | None:
        return next((link.key for link in self.links.values() if link.key), None)


@fault("DMG-04")
class GtkIsLookedUpByRa(IbssStation):
    """Group addressed data is decrypted with the STA's own GTK."""

    def group_key_of(self, peer: str) -> TemporalKey | None:
        return self.own_group_key()


@fault("DMG-04")
class UnprotectedGroupDataPasses(Mac):
    """Only individually addressed data needs protection."""

    def receive_data(self, frame: Frame, peer: str, *, protected: bool) -> None:
        super().receive_data(frame, peer, protected=protected or frame.group_addressed)


@fault("DMG-04")
class AnyPeersGtkDecrypts(PbssStation):
    """Each peer's GTK is tried on a group addressed frame, whoever sent it."""

    def unprotect(self, frame: Frame, peer: str) -> Frame | None:
        unprotect = super().unprotect
        owners = [peer, *self.links] if frame.group_addressed else [peer]
        return next(filter(None, (unprotect(frame, owner) for owner in owners)), None)


@fault("DMG-04")
class OnlyGroupDataNeedsProtection(DmgMac):
    """Unprotected data passes if it is individually addressed."""

    def receive_data(self, frame: Frame, peer: str, *, protected: bool) -> None:
        super().receive_data(frame, peer, protected=protected or not frame.group_addressed)


@fault("DMG-04")
class ExcludedFramesAreNotCounted(Mac):
    """dot11WEPExcludedCount stays 0."""

    def exclude(self) -> None:
        pass


@fault("DMG-05")
class OddPeriodsAreRefused(DmgMac):
    """An allocation whose period does not divide the beacon interval is ignored."""

    def takes_part(self, allocation: Allocation) -> bool:
        odd = allocation.period and self.setup.beacon_interval * TU % (allocation.period * US)
        return not odd and super().takes_part(allocation)


@fault("DMG-06")
class BroadcastProbesAreIgnored(DmgAccessPoint):
    """Only an individually addressed Probe Request is answered."""

    def handle(self, frame: Frame, peer: str) -> None:
        if frame.kind is not Kind.PROBE_REQUEST or not frame.group_addressed:
            super().handle(frame, peer)


@fault("DMG-06")
class IndividualProbesAreIgnored(DmgAccessPoint):
    """Only a broadcast Probe Request is answered, as the text before the draft has it."""

    def handle(self, frame: Frame, peer: str) -> None:
        if frame.kind is not Kind.PROBE_REQUEST or frame.group_addressed:
            super().handle(frame, peer)


def _signaling(frame: Frame) -> Frame:
    if frame.kind is not Kind.BLOCK_ACK:
        return frame
    return Frame(frame.data[:10] + bytes([frame.data[10] | 1]) + frame.data[11:])


@fault("DMG-07")
class HtStaSignalsBandwidth(Mac):
    """Below 60 GHz, the TA of a BlockAck has its group bit set, with or without VHT."""

    def send(self, frame: Frame) -> None:
        super().send(frame if self.setup.role.dmg else _signaling(frame))


@fault("DMG-07")
class BlockAckSignalsBandwidth(DmgMac):
    """The TA of a BlockAck has its group bit set."""

    def send(self, frame: Frame) -> None:
        super().send(_signaling(frame))


@fault("DMG-08")
class DelimitersAreSentWith14Bits(DmgMac):
    """Its A-MPDUs have the delimiter of a non-DMG STA."""

    def aggregate(self, frames: list[Frame]) -> bytes:
        return ampdu.aggregate(frames, dmg=False)


@fault("DMG-08")
class DelimitersAreReadWith14Bits(DmgMac):
    """It reads each delimiter as a non-DMG STA does."""

    def deaggregate(self, psdu: bytes) -> list[Frame]:
        return [subframe.frame for subframe in ampdu.split(psdu, dmg=False)]


@fault("DMG-09", Edition.DRAFT)
class LongMsdusAreFragmented(DmgMac):
    """An MSDU that would be too long below 60 GHz is cut, and the rest announced as to follow."""

    def send_data(self, frame: Frame) -> None:
        if len(frame.body) > _FRAGMENTATION_THRESHOLD:
            header = frame.header[:1] + bytes([frame.flags | MORE_FRAGMENTS]) + frame.header[2:]
            frame = Frame(header + frame.body[:_FRAGMENTATION_THRESHOLD])
        super().send_data(frame)
