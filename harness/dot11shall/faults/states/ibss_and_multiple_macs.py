"""Faults in an IBSS, a PBSS and a device with several MACs: STATE-18 to STATE-22."""

from dot11shall.faults.registry import fault
from dot11shall.faults.states.forbidden_frames import (
    request_association,
)
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    DATA,
)
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.context import State
from dot11shall.model.states.ibss import IbssStation
from dot11shall.model.states.multiple_macs import MmSme, TunneledStation


@fault("STATE-18")
class IbssRequiresAuthentication(IbssStation):
    """An IBSS STA takes data only from peers that have authenticated."""

    def authentication_succeeded(self, peer: str) -> None:
        self.set_state(peer, State.AUTHENTICATED)

    def port_open(self, peer: str, *, protected: bool) -> bool:
        return self.link(peer).state is State.AUTHENTICATED


@fault("STATE-18")
class IbssAssociates(IbssStation):
    """An IBSS STA asks each new peer for an association."""

    def meet(self, peer: str) -> None:
        request_association(self, peer)
        super().meet(peer)


@fault("STATE-18")
class PcpRequiresAssociation(AccessPoint):
    """A PCP exchanges data only with associated STAs."""

    def allowed(self, frame: Frame, peer: str) -> bool:
        if frame.type == DATA and self.link(peer).state < State.RSNA_PENDING:
            return False
        return super().allowed(frame, peer)


@fault("STATE-19")
class OriginatorKeepsKeys(IbssStation):
    """The originator of an authentication keeps its PTKSA."""

    def delete_keys_as_originator(self, peer: str) -> None:
        pass


@fault("STATE-19")
class OriginatorDeletesAllKeys(IbssStation):
    """The originator of an authentication deletes its keys for every peer."""

    def delete_keys_as_originator(self, peer: str) -> None:
        for link in self.links.values():
            link.delete_keys()


@fault("STATE-20")
class DestinationKeepsKeys(IbssStation):
    """The destination of an authentication keeps its PTKSA, though MFP is off."""

    def delete_keys_as_destination(self, peer: str) -> None:
        pass


@fault("STATE-20")
class DestinationDeletesKeysDespiteMfp(IbssStation):
    """The destination of an authentication deletes its PTKSA, though MFP is on."""

    def delete_keys_as_destination(self, peer: str) -> None:
        self.link(peer).delete_keys()


@fault("STATE-20")
class DestinationDeletesAllKeys(IbssStation):
    """The destination of an authentication deletes its keys for every peer."""

    def delete_keys_as_destination(self, peer: str) -> None:
        for anyone in list(self.links):
            super().delete_keys_as_destination(anyone)


@fault("STATE-21")
class SingleAidIsIgnored(MmSme):
    """Only the entity that asked becomes associated."""

    def single_aid_granted(self, response: Frame) -> bool:
        return False


@fault("STATE-21")
class SingleAidIsAssumed(MmSme):
    """Every entity becomes associated, whatever the AP answered."""

    def single_aid_granted(self, response: Frame) -> bool:
        return True


@fault("STATE-21")
class SingleAidOutweighsRefusal(MmSme):
    """Single AID = 1 associates the other entity, whatever the status."""

    def association_answered(self, response: Frame, ap: str) -> None:
        if self.single_aid_granted(response):
            self.coordinated.associated(response, ap)


@fault("STATE-22")
class TunneledAssociationEnablesTheAir(TunneledStation):
    """The entity goes on the air as soon as it is associated."""

    def associated(self, response: Frame, ap: str) -> None:
        super().associated(response, ap)
        self.enable_on_air()
