"""Both ends of SAE in an infrastructure BSS, without I/O: messages in and out."""

from collections.abc import Sequence
from enum import Enum, auto
from random import Random
from typing import NamedTuple

from dot11shall.bss import Setup
from dot11shall.frames import rsne, sae
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Status
from dot11shall.frames.sae import COMMIT, CONFIRM, Message
from dot11shall.security.sae import ACCEPTED, Instance, Pmksa
from dot11shall.security.sae_groups import GROUPS, Password

WRONG_PASSPHRASE = "the likely cause is that the two ends do not have the same passphrase"
_TOKEN_OCTETS = 32


def groups_of(setup: Setup) -> tuple[int, ...]:
    """In the order in which a STA tries them."""
    return (setup.rsn.group,) if setup.rsn.group else tuple(GROUPS)


class Step(Enum):
    """What a message has done to an exchange."""

    DISCARDED = auto()
    # Another Commit is needed, with a token or in another group.
    COMMIT_AGAIN = auto()
    COMMITTED = auto()
    ACCEPTED = auto()
    # The peer has sent its Confirm again, after it was accepted.
    REPEATED = auto()
    FAILED = auto()


class Initiator:
    """The STA's end of one authentication."""

    def __init__(
        self, password: Password, groups: Sequence[int], random: Random, *, hash_to_element: bool
    ) -> None:
        self._password, self._groups, self._random = password, tuple(groups), random
        self._hash_to_element = hash_to_element
        self._rejected: tuple[int, ...] = ()
        # After a failure: what was wrong with the AP's message.
        self.problem = ""
        self._begin()

    def _begin(self) -> None:
        self._token = b""
        self.instance = Instance(
            self._password,
            self._groups[len(self._rejected)],
            self._random,
            hash_to_element=self._hash_to_element,
            rejected_groups=self._rejected,
        )

    @property
    def confirming(self) -> bool:
        return self.instance.peer_commit is not None

    def message(self) -> Message:
        """What to send next, or again after silence."""
        if self.confirming:
            return self.instance.confirm()
        # An AP may take a token only once, and then drop in silence each Commit that repeats it.
        token, self._token = self._token, b""
        return sae.commit_message(self.instance.commit, token)

    def receive(self, message: Message) -> Step:
        try:
            if message.is_commit:
                return self._committed(message)
            if message.is_confirm:
                return self._confirmed(message)
            if message.transaction == COMMIT and message.status in sae.COMMIT_AGAIN:
                return self._sent_back(message)
        except MalformedField as defect:
            return self._fail(str(defect))
        mismatch = message.status in (Status.UNSPECIFIED_FAILURE, Status.CHALLENGE_FAILURE)
        if self.confirming and mismatch:
            return self._fail(f"it refuses the Confirm, and {WRONG_PASSPHRASE}")
        return self._fail("it refuses the authentication")

    def _fail(self, problem: str) -> Step:
        self.problem = problem
        return Step.FAILED

    def _committed(self, message: Message) -> Step:
        commit = sae.read_commit(message)
        if self.instance.is_reflection(commit):
            return Step.DISCARDED
        # An AP may answer a repeated Commit with new values, and then only those count.
        if commit == self.instance.peer_commit:
            return Step.DISCARDED
        self.instance.take(commit)
        return Step.COMMITTED

    def _confirmed(self, message: Message) -> Step:
        if not self.confirming:
            return Step.DISCARDED
        if self.instance.verify(message) is None:
            return self._fail(f"its Confirm does not verify, and {WRONG_PASSPHRASE}")
        return Step.ACCEPTED

    def _sent_back(self, message: Message) -> Step:
        group = self.instance.commit.group
        # It may be the late answer to a repeat. Some APs do not name the group that they refuse.
        if self.confirming or (message.fields and message.group != group):
            return Step.DISCARDED
        if message.status == Status.ANTI_CLOGGING_TOKEN_REQUIRED:
            self._token = sae.read_token_request(message, hash_to_element=self._hash_to_element)
        elif group == self._groups[-1]:
            tried = ", ".join(map(str, self._groups))
            return self._fail(f"it takes no finite cyclic group that was offered ({tried})")
        else:
            self._rejected += (group,)
            self._begin()
        return Step.COMMIT_AGAIN


class Policy(NamedTuple):
    """What an AP takes. `hash_to_element` is None if it takes both ways."""

    groups: tuple[int, ...]
    hash_to_element: bool | None
    asks_for_token: bool
    confirms_at_once: bool = False

    @classmethod
    def of(cls, setup: Setup) -> "Policy":
        return cls(groups_of(setup), setup.rsn.hash_to_element, setup.rsn.anti_clogging)


class Reaction(NamedTuple):
    step: Step
    replies: tuple[Message, ...] = ()
    # After a failure: what was wrong with the STA's message.
    problem: str = ""


def _refusal(transaction: int, status: int, problem: str) -> Reaction:
    return Reaction(Step.FAILED, (Message(transaction, status),), problem)


class Responder:
    """The AP's end, toward one STA. An exchange that fails leaves an earlier PMKSA as it is."""

    def __init__(self, password: Password, random: Random) -> None:
        self._password, self._random = password, random
        self._token = random.randbytes(_TOKEN_OCTETS)
        self._open: Instance | None = None
        self._accepted: Instance | None = None
        self._has_confirmed = False
        self._cache: dict[bytes, Pmksa] = {}
        # That of the latest authentication, if that was by SAE.
        self.latest: Pmksa | None = None

    def receive(self, message: Message, policy: Policy) -> Reaction:
        try:
            if message.is_commit:
                return self._committed(message, policy)
            if message.is_confirm:
                return self._confirmed(message)
        except MalformedField as defect:
            return _refusal(message.transaction, Status.UNSPECIFIED_FAILURE, str(defect))
        return Reaction(Step.DISCARDED)

    def _committed(self, message: Message, policy: Policy) -> Reaction:
        hashed, group = message.hash_to_element, message.group
        if policy.hash_to_element not in (None, hashed):
            way = "hash-to-element" if hashed else "hunting-and-pecking"
            return _refusal(
                COMMIT, Status.UNSPECIFIED_FAILURE, f"it uses {way}, which is not set up"
            )
        if group not in policy.groups:
            problem = f"it offers finite cyclic group {group}, which is not set up"
            return Reaction(Step.COMMIT_AGAIN, (sae.group_refusal(group),), problem)
        token = self._token if policy.asks_for_token else b""
        if token and not sae.carries_token(message, token):
            request = sae.token_request(group, token, hash_to_element=hashed)
            return Reaction(Step.COMMIT_AGAIN, (request,), "it returns no anti-clogging token")
        commit = sae.read_commit(message, token)
        if set(commit.rejected_groups) & set(policy.groups):
            raise MalformedField("Rejected Groups element", "names a group that was not rejected")
        if self._open and self._open.is_reflection(commit):
            return Reaction(Step.DISCARDED)
        if self._accepted and commit == self._accepted.peer_commit:
            return Reaction(Step.DISCARDED)
        if self._open is None or commit != self._open.peer_commit:
            instance = Instance(self._password, group, self._random, hash_to_element=hashed)
            instance.take(commit)
            self._open = instance
        replies = [sae.commit_message(self._open.commit)]
        self._has_confirmed = policy.confirms_at_once
        if policy.confirms_at_once:
            replies.append(self._open.confirm())
        return Reaction(Step.COMMITTED, tuple(replies))

    def _confirmed(self, message: Message) -> Reaction:
        if (instance := self._open) and instance.verify(message) is not None:
            self._open, self._accepted = None, instance
            self.latest = self._cache[instance.pmksa.pmkid] = instance.pmksa
            return Reaction(Step.ACCEPTED, () if self._has_confirmed else (instance.confirm(),))
        if self._open:
            problem = f"its Confirm does not verify, and {WRONG_PASSPHRASE}"
            return _refusal(CONFIRM, Status.CHALLENGE_FAILURE, problem)
        # Linux repeats a Confirm with the same Send-Confirm, so a higher one is not required.
        if self._accepted and self._accepted.verify(message) not in (None, ACCEPTED):
            return Reaction(Step.REPEATED, (self._accepted.confirm(accepted=True),))
        return Reaction(Step.DISCARDED)

    def end(self) -> None:
        """The STA is deauthenticated, or has used Open System. Only the cache outlives that."""
        self._open = self._accepted = self.latest = None

    def pmksa_for(self, request: Frame) -> Pmksa | None:
        """The one that a (Re)Association Request names, or else that of its authentication."""
        pmkids = rsne.pmkids(request.elements)
        return next((self._cache[each] for each in pmkids if each in self._cache), self.latest)
