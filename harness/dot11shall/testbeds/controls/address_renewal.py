"""Brings the tester back to its first state with an AP that keeps running between scenarios."""

from dot11shall.frames import build
from dot11shall.frames.kinds import Kind, Reason
from dot11shall.tester.ports import Air, RenewingAir
from dot11shall.units import MS

# Of a goodbye on which the next scenario's state depends.
_COPIES = 6


class AddressRenewal:
    def __init__(self, air: Air, ap: str, *, active: bool) -> None:
        self._air, self._ap = air, ap
        self.sends = bool(air.addresses)
        # Without active monitor mode, a radio is not told its addresses, and answers to its own.
        self.renews = self.sends and active and isinstance(air, RenewingAir)

    def start_afresh(self, *, dmg: bool) -> None:
        """Even a tester with new addresses says goodbye, or the AP's table of STAs would fill."""
        air, goodbye = self._air, build.reason_body(Reason.LEAVING_NETWORK)
        kind = Kind.DISASSOCIATION if dmg else Kind.DEAUTHENTICATION
        for _ in range(1 if self.renews else _COPIES):
            for own in air.addresses:
                air.send(build.management(kind, self._ap, own, self._ap, goodbye))
            until = air.now() + 20 * MS
            while air.listen(until) and air.now() < until:
                pass
        if self.renews and isinstance(air, RenewingAir):
            air.renew_addresses()
