"""What every role shares: a state for each peer, and the filters on both paths."""

from collections.abc import Callable

from dot11shall.bss import Security, Setup
from dot11shall.frames import actions, build, s1g_beacon
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import BROADCAST, BSS_DESCRIPTIONS, DATA, Action, Kind, Reason
from dot11shall.frames.phy import Rate
from dot11shall.medium import Timer
from dot11shall.model.context import Context, Link, State
from dot11shall.model.lower_mac import LowerMac
from dot11shall.model.states import frame_classes
from dot11shall.security.ciphers import TemporalKey, WepKey
from dot11shall.security.handshake import EapolKey, GroupKeys
from dot11shall.units import TU, US

_ANSWERS = {
    Action.ADDBA_REQUEST: Action.ADDBA_RESPONSE,
    Action.ADDTS_REQUEST: Action.ADDTS_RESPONSE,
    Action.LINK_MEASUREMENT_REQUEST: Action.LINK_MEASUREMENT_REPORT,
    Action.RADIO_MEASUREMENT_REQUEST: Action.RADIO_MEASUREMENT_REPORT,
}
_CONTROL_ANSWERS = {Kind.BLOCK_ACK_REQ: Kind.BLOCK_ACK, Kind.POLL: Kind.SPR}


class Mac:
    """One MAC entity. Each rule is a method of its own, under the standard's name."""

    lower_mac = LowerMac

    def __init__(self, context: Context, address: str, setup: Setup) -> None:
        self.context = context
        self.address = address
        self.setup = setup
        self.bssid: str | None = None
        self.links: dict[str, Link] = {}
        self.wep = WepKey(setup.wep_key) if setup.security is Security.SHARED_KEY else None
        self.group_keys: GroupKeys | None = None
        # When the frame that is being handled began, and whether it came encrypted.
        self.received_at = 0
        self.received_protected = False
        self.lower = self.lower_mac(context.medium, address, self, dmg=setup.role.dmg)

    def start(self) -> None:
        """Begin what the role does unprompted."""

    @property
    def now(self) -> int:
        return self.context.medium.clock.now

    def after(self, delay: int, action: Callable[[], object]) -> Timer:
        return self.context.medium.clock.after(delay, action)

    # State (10.3.1)

    def initial_state(self) -> State:
        return State.AUTHENTICATED if self.setup.role.dmg else State.UNAUTHENTICATED

    def link(self, peer: str) -> Link:
        if peer not in self.links:
            self.links[peer] = Link(self.initial_state())
        return self.links[peer]

    def set_state(self, peer: str, state: State) -> None:
        link = self.link(peer)
        link.state = state
        if state < State.ASSOCIATED:
            link.delete_keys()

    def state_without_association(self) -> State:
        return State.AUTHENTICATED

    @property
    def uses_authentication(self) -> bool:
        return not self.setup.role.dmg or self.context.edition.dmg_authenticates

    # Filtering (10.3.3)

    def frame_class(self, frame: Frame, peer: str) -> int:
        return frame_classes.frame_class(frame, self.setup, direct_link=self.link(peer).direct)

    def allowed(self, frame: Frame, peer: str) -> bool:
        return self.frame_class(frame, peer) <= self.link(peer).state.highest_class

    def may_transmit(self, frame: Frame) -> bool:
        return frame.group_addressed or self.allowed(frame, frame.ra)

    def in_bss_with(self, frame: Frame) -> bool:
        return self.bssid is not None and frame.bssid in (self.bssid, None)

    def reject(self, frame: Frame, peer: str) -> None:
        """Tell the sender of a discarded frame which state it is in."""
        if not self.setup.role.infrastructure or not self.in_bss_with(frame):
            return
        if frame.group_addressed:
            return
        if self.link(peer).state is State.UNAUTHENTICATED:
            self.reject_in_state_1(frame, peer)
        else:
            self.reject_in_state_2(frame, peer)

    def reject_in_state_1(self, frame: Frame, peer: str) -> None:
        class_2 = self.frame_class(frame, peer) == 2
        reason = Reason.INVALID_CLASS_2_FRAME if class_2 else Reason.INVALID_CLASS_3_FRAME
        self.send_teardown(Kind.DEAUTHENTICATION, peer, reason)

    def reject_in_state_2(self, frame: Frame, peer: str) -> None:
        self.send_teardown(Kind.DISASSOCIATION, peer, Reason.INVALID_CLASS_3_FRAME)

    # Receive path

    def indicate(self, frame: Frame, start: int) -> None:
        def act() -> None:
            self.received_at, self.received_protected = start, frame.protected
            if frame.ta:
                self.receive(frame, frame.ta)

        self.after(self.context.options.processing_delay, act)

    def deaggregate(self, psdu: bytes) -> list[Frame]:
        """Only the DMG roles take A-MPDUs."""
        return []

    def receive(self, received: Frame, peer: str) -> None:
        frame = self.unprotect(received, peer)
        if frame is None:
            return
        if not self.allowed(frame, peer):
            self.reject(frame, peer)
        elif frame.type == DATA:
            self.receive_data(frame, peer, protected=received.protected)
        else:
            self.handle(frame, peer)

    def unprotect(self, frame: Frame, peer: str) -> Frame | None:
        """The security filter. A frame for which no key is held goes on to the class filter."""
        link = self.link(peer)
        if not frame.protected:
            if not (frame.robust and self.mfp_in_use(peer)):
                return frame
            if frame.group_addressed:
                return frame if self.group_frame_intact(frame, peer) else None
            self.unprotected_frame_dropped(frame, peer)
            return None
        key = self.wep or (self.group_key_of(peer) if frame.group_addressed else link.key)
        clear = key.unprotect(frame) if key else frame
        # Message 3 of a Shared Key authentication is answered even when its ICV is wrong.
        return frame if clear is None and frame.kind is Kind.AUTHENTICATION else clear

    def group_frame_intact(self, frame: Frame, peer: str) -> bool:
        igtk = self.link(peer).group_keys.igtk
        return igtk is not None and igtk.verifies(frame)

    def unprotected_frame_dropped(self, frame: Frame, peer: str) -> None:
        """It was individually addressed, and MFP covers it."""

    def group_key_of(self, peer: str) -> TemporalKey | None:
        return self.link(peer).group_keys.gtk

    def mfp_in_use(self, peer: str) -> bool:
        return self.setup.mfp and self.link(peer).key is not None

    def receive_data(self, frame: Frame, peer: str, *, protected: bool) -> None:
        if frame.msdu is None or not self.in_bss_with(frame):
            return
        ethertype, payload = frame.msdu
        if ethertype == build.EAPOL:
            if key := EapolKey.parse(payload):
                self.receive_eapol(key, peer)
            else:
                self.receive_eap(payload, peer)
        elif self.port_open(peer, protected=protected):
            self.deliver(frame, payload)
        else:
            self.exclude()

    def exclude(self) -> None:
        self.context.excluded += 1

    def port_open(self, peer: str, *, protected: bool) -> bool:
        return protected or self.setup.security is Security.OPEN

    def deliver(self, frame: Frame, payload: bytes) -> None:
        self.context.delivered.append(payload)

    def receive_eap(self, eapol: bytes, peer: str) -> None:
        """An EAPOL frame that is no EAPOL-Key frame has come."""

    def receive_eapol(self, key: EapolKey, peer: str) -> None:
        link = self.link(peer)
        if link.handshake is None:
            return
        if reply := link.handshake.receive(key):
            self.send_eapol(peer, reply)
        if link.handshake.pairwise_key and not link.key:
            self.rsna_established(peer)

    def rsna_established(self, peer: str) -> None:
        link = self.link(peer)
        assert link.handshake
        link.key = link.handshake.pairwise_key
        if link.state is State.RSNA_PENDING:
            link.state = State.ASSOCIATED

    def handle(self, frame: Frame, peer: str) -> None:
        """Act on a management or control frame that passed the filters."""
        if frame.group_addressed and frame.kind not in (Kind.DEAUTHENTICATION, Kind.DISASSOCIATION):
            return
        if frame.kind is Kind.DEAUTHENTICATION:
            self.deauthenticated(peer)
        elif frame.kind is Kind.DISASSOCIATION:
            self.disassociated(peer)
        elif frame.action in _ANSWERS:
            answer = actions.plain(_ANSWERS[frame.action], self.setup)
            self.send_management(Kind.ACTION, peer, answer)
        elif frame.action is Action.SA_QUERY_REQUEST:
            self.send_management(Kind.ACTION, peer, actions.sa_query_response(frame))
        elif frame.kind in _CONTROL_ANSWERS:
            self.send(build.control(_CONTROL_ANSWERS[frame.kind], peer, self.address))

    # Deauthentication (10.3.4.1) and disassociation (10.3.5.1)

    def deauthenticate(self, peer: str) -> None:
        if self.uses_authentication:
            self.send_teardown(Kind.DEAUTHENTICATION, peer, Reason.LEAVING_NETWORK)
            self.deauthenticated(peer)
        else:
            self.disassociate(peer)

    def deauthenticated(self, peer: str) -> None:
        if self.uses_authentication:
            self.set_state(peer, self.initial_state())

    def disassociate(self, peer: str) -> None:
        self.send_teardown(Kind.DISASSOCIATION, peer, Reason.LEAVING_BSS)
        self.disassociated(peer)

    def disassociated(self, peer: str) -> None:
        if self.link(peer).state is not State.UNAUTHENTICATED:
            self.set_state(peer, self.state_without_association())

    # Transmit path

    def send(self, frame: Frame) -> None:
        if not self.may_transmit(frame):
            return
        if frame.robust and (key := self.link(frame.ra).key) and self.setup.mfp:
            frame = key.protect(frame)
        self.lower.send(frame)

    def stamp(self, frame: Frame, start: int) -> Frame:
        """Fill in what depends on the moment at which the frame begins."""
        return frame

    def rate(self, frame: Frame) -> Rate | None:
        """None where no rule bears on it."""
        return None

    def bssid_toward(self, peer: str) -> str:
        return self.bssid or peer

    def send_management(self, kind: Kind, peer: str, body: bytes) -> None:
        self.send(build.management(kind, peer, self.address, self.bssid_toward(peer), body))

    def send_teardown(self, kind: Kind, peer: str, reason: int) -> None:
        self.send_management(kind, peer, build.reason_body(reason))

    def data_frame(self, destination: str, msdu: bytes) -> Frame | None:
        """A Data frame with this role's addressing, or None if there is no way there."""
        if self.bssid is None:
            return None
        return build.data(Kind.QOS_DATA, 0, destination, self.address, self.bssid, msdu)

    def send_eapol(self, peer: str, eapol: bytes) -> None:
        if frame := self.data_frame(peer, build.llc(build.EAPOL, eapol)):
            self.send(frame)

    def queue(self, destination: str, payload: bytes) -> None:
        """MA-UNITDATA.request. An MSDU that cannot go now is dropped."""
        if frame := self.data_frame(destination, build.llc(build.TEST_ETHERTYPE, payload)):
            self.send_data(frame)

    def own_group_key(self) -> TemporalKey | None:
        return self.group_keys.gtk if self.group_keys else None

    def send_data(self, frame: Frame) -> None:
        key = self.wep or (
            self.own_group_key() if frame.group_addressed else self.link(frame.ra).key
        )
        if key:
            self.send(key.protect(frame))
        elif self.port_open(frame.ra, protected=False):
            self.send(frame)


class BeaconingMac(Mac):
    """A MAC that announces its BSS and answers Probe Requests."""

    def start(self) -> None:
        if self.setup.security.rsna:
            self.group_keys = GroupKeys.generate(self.setup, self.context.random)
        self._started = self.now
        self.tbtt()

    def tsf(self, time: int) -> int:
        return (time - self._started) // US

    def stamp(self, frame: Frame, start: int) -> Frame:
        if frame.kind is Kind.S1G_BEACON:
            return s1g_beacon.stamped(frame.data, self.tsf(start))
        if frame.kind not in BSS_DESCRIPTIONS:
            return frame
        return Frame(frame.header + self.tsf(start).to_bytes(8, "little") + frame.body[8:])

    def advertised_elements(self) -> bytes:
        """What Beacons and Probe Responses hold besides the description of the BSS."""
        return b""

    def tbtt(self) -> None:
        bssid, extra = self.bssid_toward(BROADCAST), self.advertised_elements()
        self.send(build.beacon(self.setup, self.context.frequency, self.address, bssid, 0, extra))
        self.after(self.setup.beacon_interval * TU, self.tbtt)

    def handle(self, frame: Frame, peer: str) -> None:
        if frame.kind is Kind.PROBE_REQUEST:
            self.probed(peer)
        elif self.in_bss_with(frame):
            super().handle(frame, peer)

    def probed(self, peer: str) -> None:
        extra = self.advertised_elements()
        body = build.probe_response_body(self.setup, self.context.frequency, 0, extra)
        self.send_management(Kind.PROBE_RESPONSE, peer, body)
