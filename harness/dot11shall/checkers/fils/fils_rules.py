"""FILS shared key authentication: a request beside its answer.

An acceptance names its request by the FILS Session element. A refusal names none, so it is held
against the AP only if no other request can have been missed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar

from dot11shall.checkers.checker import Checker, Rules, Services
from dot11shall.checkers.needs import AfterTransition, Need
from dot11shall.checkers.observed import Cite, Observed, Wording
from dot11shall.checkers.states.state_rules import PROCEDURE
from dot11shall.checkers.tracking.devices import Device
from dot11shall.checkers.tracking.pairs import Pair
from dot11shall.frames import fils
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.fils import FilsFields
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import BUSY_STATUSES, FILS_SHARED_KEY, Kind, Status
from dot11shall.units import MS, SECOND

# These refuse the algorithm, the STA or its RSNE, before the procedure begins.
_BEFORE_THE_PROCEDURE = BUSY_STATUSES | {13, 14, 31, *range(40, 47), 72}
_ENDINGS = {Status.UNSUPPORTED_GROUP.value: "FILS-01", Status.INVALID_PMKID.value: "FILS-03"}
_EXCHANGE = 5 * SECOND
# No STA gives up on a request, and makes another, in less time.
_AT_ONCE = 100 * MS
_KEYS_REMEMBERED = 32
_VALIDATED = (19, 20, 21)


@dataclass(slots=True)
class _Request:
    """A first FILS Authentication frame. It outlasts its answer, to show an exchange going on."""

    seen: Observed
    # None if they cannot be read.
    fields: FilsFields | None
    # Its sender's gaps, or None if it follows a different request that is still unanswered.
    gaps: int | None
    answered: bool = False
    # The ID and the status of the frame that refused it.
    refusal: tuple[int, int] | None = None


@dataclass(slots=True)
class _History:
    # The AP's gaps, to which a restart adds, and the frame in which it refused each group.
    unsupported: dict[int | None, tuple[int, Observed]] = field(default_factory=dict)
    # The PMKID that it selected last.
    pmkid: bytes = b""
    # The session and the frame of each recent public key.
    keys: dict[bytes, tuple[bytes, int]] = field(default_factory=dict)


def _group(frame: Frame) -> int | None:
    try:
        return fils.group_of(frame)
    except MalformedField:
        return None


def _invalid_key(fields: FilsFields) -> MalformedField | None:
    if fields.group is None or fields.group not in _VALIDATED:
        return None
    from dot11shall.security import ecdh  # slow to import, and most captures do without it

    try:
        ecdh.point(fields.group, fields.public_key)
    except MalformedField as defect:
        return defect
    return None


class FilsChecker(Checker):
    rules: ClassVar[Rules] = {
        "FILS-01": (
            "the answer to a group that is unassigned or was refused before, and what follows"
        ),
        "FILS-02": "that the PMKID which an AP selects is one of those offered",
        "FILS-03": "the status of a refusal without EAP-Initiate/Re-auth, and what follows",
        "FILS-05": "that public keys of groups 19 to 21 are valid, and that none repeats",
        "STATE-10": PROCEDURE,
    }

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self._requests: dict[Pair, _Request] = {}
        self._histories: dict[Device, _History] = {}

    def needs(self) -> Iterator[Need[Any]]:
        yield AfterTransition(self._authentication, {Kind.AUTHENTICATION})

    def finish(self) -> None:
        self._requests.clear()
        self._histories.clear()

    def _authentication(self, pair: Pair, seen: Observed) -> None:
        if seen.frame.algorithm not in FILS_SHARED_KEY:
            return
        frame, request = seen.frame, self._requests.get(pair.reverse)
        fields = self._fields(pair, seen) if frame.status == Status.SUCCESS else None
        if frame.transaction == 1:
            earlier = self._requests.get(pair)
            ambiguous = earlier and not earlier.answered and earlier.seen.frame.body != frame.body
            recent = earlier and seen.time - earlier.seen.time < _EXCHANGE
            gaps = None if ambiguous and recent else pair.owner.gaps
            self._requests[pair] = _Request(seen, fields, gaps)
            return
        if frame.transaction != 2 or frame.status is None:
            return
        if request and not 0 <= seen.time - request.seen.time < _EXCHANGE:
            request = None
        if frame.status == Status.SUCCESS:
            self._accepted(pair, request, seen, fields)
        elif request and not request.answered:
            request.refusal = (seen.id, frame.status)
            self._refused(pair, request, seen)
        if request:
            request.answered = True

    def _fields(self, pair: Pair, seen: Observed) -> FilsFields | None:
        # Without the size of the Element field, nothing behind it can be found.
        if seen.cut or _group(seen.frame) not in (None, *fils.COORDINATE_OCTETS):
            return None
        try:
            return fils.read(seen.frame)
        except MalformedField as defect:
            self._fail("STATE-10", pair, seen, "sound FILS fields", f"in which {defect}")
            return None

    def _fail(
        self, rule: str, pair: Pair, seen: Observed, expected: str, found: str, *others: int
    ) -> None:
        wording = _wording(seen, expected, found, *others)
        self.tally.fail(rule, pair.owner.address, [seen.id, *others], wording)

    def _suspect(
        self, rule: str, pair: Pair, request: _Request, seen: Observed, expected: str, *also: int
    ) -> None:
        ids = [seen.id, request.seen.id, *also]
        wording = _wording(seen, expected, f"with status {seen.frame.status}", *ids[1:])
        sta_vouches = request.gaps == pair.peer.gaps
        prompt = seen.time - request.seen.time < _AT_ONCE and not request.answered
        if sta_vouches and prompt and not seen.after_gap and not pair.peer.complete:
            self.suspicions.prove(rule, pair, ids, wording, pair.owner, seen.id)
        else:
            witnesses = [pair.peer] if sta_vouches else []
            self.suspicions.suspect(rule, pair, ids, wording, witnesses, seen.time)

    def _unsupported(self, pair: Pair, request: _Request, seen: Observed) -> bool:
        """Judge an answer other than status 77, if the request's group is known to call for it."""
        group, history = _group(request.seen.frame), self._histories.get(pair.owner)
        refused = history.unsupported.get(group) if history else None
        wanted = f"status 77 for group {group} in {{}}"
        if group in fils.UNASSIGNED_GROUPS:
            self._suspect("FILS-01", pair, request, seen, f"{wanted}, which is not assigned")
        elif refused and history and seen.frame.status == Status.SUCCESS:
            del history.unsupported[group]  # it has been set up anew
            return False
        elif refused and refused[0] == pair.owner.gaps and seen.time - refused[1].time < SECOND:
            self._suspect("FILS-01", pair, request, seen, f"{wanted}, as in {{}}", refused[1].id)
        else:
            return False
        return True

    def _refused(self, pair: Pair, request: _Request, seen: Observed) -> None:
        status, ap, asked = seen.frame.status, pair.owner, request.fields
        group = _group(request.seen.frame)
        if status == Status.UNSUPPORTED_GROUP and group is not None:
            self.tally.hold("FILS-01", ap.address)
            # It may answer a request that was missed, unless the AP's own numbers say otherwise.
            if request.gaps is not None and not seen.after_gap and group in fils.COORDINATE_OCTETS:
                self._histories.setdefault(ap, _History()).unsupported[group] = (ap.gaps, seen)
            return
        if status in _BEFORE_THE_PROCEDURE or (asked and _invalid_key(asked)):
            return
        if self._unsupported(pair, request, seen) or not asked or asked.wrapped_data is not None:
            return
        if ap in self._histories and self._histories[ap].pmkid in asked.pmkids:
            return  # the rule is about PMKIDs that match nothing
        if status == Status.INVALID_PMKID:
            self.tally.hold("FILS-03", ap.address)
        else:
            wanted = "status 53 for {}, which has no EAP-Initiate/Re-auth packet"
            self._suspect("FILS-03", pair, request, seen, wanted)

    def _accepted(
        self, pair: Pair, request: _Request | None, seen: Observed, answer: FilsFields | None
    ) -> None:
        if answer and answer.group is not None:
            self._public_key(pair, seen, answer)
        asked = request.fields if request else None
        if request is None or (asked and answer and asked.session != answer.session):
            return
        if request.refusal and request.refusal[1] in _ENDINGS:
            wanted = "the exchange that began in {} to end with the refusal in {}"
            rule = _ENDINGS[request.refusal[1]]
            self._suspect(rule, pair, request, seen, wanted, request.refusal[0])
        elif not self._unsupported(pair, request, seen) and asked and answer:
            self._match(pair, request, seen, asked, answer)

    def _match(
        self,
        pair: Pair,
        request: _Request,
        seen: Observed,
        asked: FilsFields,
        answer: FilsFields,
    ) -> None:
        """A STA could keep its FILS Session for a second try, so its numbers must vouch too."""
        if asked.group is not None and answer.group != asked.group:
            rule = "FILS-05" if answer.group is None else "FILS-01"
            wanted = f"status 77 or a public key of group {asked.group} for {{}}"
            self._suspect(rule, pair, request, seen, wanted)
        elif asked.group is not None and (answer.public_key == asked.public_key):
            self._fail(
                "FILS-05", pair, seen, "a key of its own", "with that of {}", request.seen.id
            )
        elif _invalid_key(asked):
            wanted = "a refusal of {}, whose public key is no point of its group"
            self._suspect("FILS-05", pair, request, seen, wanted)
        if len(answer.pmkids) == 1 and answer.pmkids[0] in asked.pmkids:
            self.tally.hold("FILS-02", pair.owner.address)
            self._histories.setdefault(pair.owner, _History()).pmkid = answer.pmkids[0]
        elif answer.pmkids:
            wanted = "one PMKID, and one of those offered in {}"
            self._suspect("FILS-02", pair, request, seen, wanted)
        elif asked.wrapped_data is None and not asked.pmkids:
            wanted = "status 53 for {}, which has no PMKID and no EAP-Initiate/Re-auth packet"
            self._suspect("FILS-03", pair, request, seen, wanted)
        elif answer.wrapped_data is None and asked.pmkids:
            wanted = "an RSNE that names one of the PMKIDs offered in {}"
            self._suspect("FILS-02", pair, request, seen, wanted)
        elif answer.wrapped_data is None:
            found = "in which the FILS Wrapped Data element is missing"
            self._fail("STATE-10", pair, seen, "an EAP-Finish/Re-auth packet or a PMKID", found)

    def _public_key(self, pair: Pair, seen: Observed, answer: FilsFields) -> None:
        keys = self._histories.setdefault(pair.owner, _History()).keys
        session, first = keys.setdefault(answer.public_key, (answer.session, seen.id))
        if len(keys) > _KEYS_REMEMBERED:
            del keys[next(iter(keys))]
        if defect := _invalid_key(answer):
            self._fail("FILS-05", pair, seen, "a valid public key", f"in which {defect}")
        elif session != answer.session:
            self._fail("FILS-05", pair, seen, "a fresh key pair", "with the key of {}", first)
        elif answer.group in _VALIDATED:
            self.tally.hold("FILS-05", pair.owner.address)


def _wording(seen: Observed, expected: str, found: str, *others: int) -> Wording:
    """Each pair of braces in the two texts stands for one of the other frames."""

    def wording(cite: Cite) -> str:
        text = f"expected {expected}; {seen.frame.ta} sent {{}}, {found}"
        places = list(map(cite, others))
        places.insert(expected.count("{}"), seen.cited(cite))
        return text.format(*places)

    return wording
