"""Brings the tester back to its first state with an AP that keeps running between scenarios."""

from dot11shall.frames import build
from dot11shall.frames.kinds import Kind, Reason
from dot11shall.security.ciphers import TemporalKey
from dot11shall.tester.ports import Air, RenewingAir
from dot11shall.units import MS

# Of a goodbye on which the next scenario's state depends.
_COPIES = 6
_COPIES_BEFORE_RENEWAL = 2


class AddressRenewal:
    def __init__(self, air: Air, ap: str, *, active: bool) -> None:
        self._air, self._ap = air, ap
        self.sends = bool(air.addresses)
        # Without active monitor mode, a radio is not told its addresses, and answers to its own.
        self.renews = self.sends and active and isinstance(air, RenewingAir)
        # By the tester's address, for those that have MFP.
        self.keys: dict[str, TemporalKey] = {}

    def start_afresh(self, *, dmg: bool) -> None:
        self.say_goodbye(dmg=dmg)
        if self.renews and isinstance(self._air, RenewingAir):
            self._air.renew_addresses()

    def say_goodbye(self, *, dmg: bool) -> None:
        """Even a tester with new addresses does, or the AP's table of STAs would fill."""
        air, reason = self._air, build.reason_body(Reason.LEAVING_NETWORK)
        kind = Kind.DISASSOCIATION if dmg else Kind.DEAUTHENTICATION
        keys, self.keys = self.keys, {}
        for _ in range(_COPIES_BEFORE_RENEWAL if self.renews else _COPIES):
            for own in air.addresses:
                goodbye = build.management(kind, self._ap, own, self._ap, reason)
                # The AP takes one of the two, as it still holds that key or not.
                if own in keys:
                    air.send(keys[own].protect(goodbye))
                air.send(goodbye)
            until = air.now() + 20 * MS
            while air.listen(until) and air.now() < until:
                pass
