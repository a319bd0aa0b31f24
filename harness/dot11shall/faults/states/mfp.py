"""Faults and legal variants of management frame protection."""

from dot11shall.faults.registry import fault, variant
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind, Reason
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.context import State
from dot11shall.model.station import Station

_MFP = "PSK with MFP"


@fault("STATE-08")
class IgnoresProtectedGroupTeardown(Station):
    """With MFP the STA drops a group addressed teardown, though its MIC is right."""

    def group_frame_intact(self, frame: Frame, peer: str) -> bool:
        return False


@fault("STATE-08")
class ObeysUnprotectedGroupTeardown(Station):
    """With MFP the STA does not look for the MIC of a group addressed teardown."""

    def group_frame_intact(self, frame: Frame, peer: str) -> bool:
        return True


@fault("STATE-15", security=_MFP)
class Status30EndsAssociation(AccessPoint):
    """The AP asks an associated STA to come back later, and drops its association meanwhile."""

    def comeback_time(self, peer: str) -> int:
        time_units = super().comeback_time(peer)
        self.set_state(peer, State.AUTHENTICATED)
        return time_units


@fault("STATE-14", security=_MFP)
class KeepsKeysAfterSaQuery(AccessPoint):
    """After an SA Query has failed, the AP grants a reassociation and stays in State 4."""

    def associated(self, peer: str, *, reassociation: bool) -> None:
        if not self.mfp_in_use(peer):
            super().associated(peer, reassociation=reassociation)


@variant(security=_MFP)
class DisassociatesAfterSaQuery(AccessPoint):
    """Once an SA Query has failed, the AP ends the old association before it grants the new."""

    def association_requested(self, request: Frame, peer: str) -> None:
        if self.sa_query_failed(peer):
            self.send_teardown(Kind.DISASSOCIATION, peer, Reason.INVALID_AUTHENTICATION)
            self.disassociated(peer)
        super().association_requested(request, peer)
