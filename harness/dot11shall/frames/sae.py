"""What follows the fixed fields in the Authentication frames of SAE."""

from typing import NamedTuple

from dot11shall.frames import elements
from dot11shall.frames.elements import Extension
from dot11shall.frames.fields import Fields, MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Algorithm, Status

# The transaction sequence numbers, which are the same in both directions.
COMMIT, CONFIRM = 1, 2
# The length of a scalar, and of each coordinate of an element, by finite cyclic group.
OCTETS = {19: 32, 20: 48, 21: 66}
COMMIT_STATUSES = frozenset({Status.SUCCESS, Status.SAE_HASH_TO_ELEMENT})
# These ask for another Commit, and refuse no authentication.
COMMIT_AGAIN = frozenset({Status.ANTI_CLOGGING_TOKEN_REQUIRED, Status.UNSUPPORTED_GROUP})
_PASSWORD_IDENTIFIER = 33


class Message(NamedTuple):
    transaction: int
    status: int
    fields: bytes = b""

    @classmethod
    def of(cls, frame: Frame) -> "Message | None":
        if frame.algorithm != Algorithm.SAE or frame.transaction is None or frame.status is None:
            return None
        return cls(frame.transaction, frame.status, frame.elements)

    @property
    def is_commit(self) -> bool:
        return self.transaction == COMMIT and self.status in COMMIT_STATUSES

    @property
    def is_confirm(self) -> bool:
        return self.transaction == CONFIRM and self.status == Status.SUCCESS

    @property
    def hash_to_element(self) -> bool:
        return self.status == Status.SAE_HASH_TO_ELEMENT

    @property
    def group(self) -> int:
        """It comes first in a Commit, and in a request for another."""
        return Fields(self.fields).number(2, "Finite Cyclic Group")


class Commit(NamedTuple):
    group: int
    scalar: bytes
    element: bytes
    hash_to_element: bool
    # Only hash-to-element names them.
    rejected_groups: tuple[int, ...] = ()


def pack_groups(*groups: int) -> bytes:
    return b"".join(group.to_bytes(2, "little") for group in groups)


def _container(token: bytes) -> bytes:
    return elements.extension(Extension.ANTI_CLOGGING_TOKEN_CONTAINER, token)


def commit_message(commit: Commit, token: bytes = b"") -> Message:
    group, values = pack_groups(commit.group), commit.scalar + commit.element
    if not commit.hash_to_element:
        return Message(COMMIT, Status.SUCCESS, group + token + values)
    fields = group + values
    if commit.rejected_groups:
        rejected = pack_groups(*commit.rejected_groups)
        fields += elements.extension(Extension.REJECTED_GROUPS, rejected)
    if token:
        fields += _container(token)
    return Message(COMMIT, Status.SAE_HASH_TO_ELEMENT, fields)


def carries_token(message: Message, token: bytes) -> bool:
    """For a Commit in one of the known groups."""
    if not message.hash_to_element:
        return message.fields.startswith(token, 2)
    following = message.fields[2 + 3 * OCTETS[message.group] :]
    return elements.find_extension(following, Extension.ANTI_CLOGGING_TOKEN_CONTAINER) == token


def read_commit(message: Message, token: bytes = b"") -> Commit:
    """A token before the scalar has no length field, so only the end that gave it can skip it."""
    group = message.group
    if group not in OCTETS:
        raise MalformedField("Finite Cyclic Group field", f"is {group}")
    fields = Fields(message.fields[2:])
    if not message.hash_to_element:
        fields.take(len(token), "Anti-Clogging Token")
    scalar = fields.take(OCTETS[group], "Scalar")
    element = fields.take(2 * OCTETS[group], "Element")
    if elements.find_extension(fields.rest, _PASSWORD_IDENTIFIER) is not None:
        raise MalformedField("Password Identifier element", "names a password that is not set up")
    rejected = []
    if message.hash_to_element:
        listed = elements.find_extension(fields.rest, Extension.REJECTED_GROUPS) or b""
        groups = Fields(listed, "Rejected Groups element")
        while groups.rest:
            rejected.append(groups.number(2, "Rejected Groups"))
    return Commit(group, scalar, element, message.hash_to_element, tuple(rejected))


def token_request(group: int, token: bytes, *, hash_to_element: bool) -> Message:
    fields = pack_groups(group) + (_container(token) if hash_to_element else token)
    return Message(COMMIT, Status.ANTI_CLOGGING_TOKEN_REQUIRED, fields)


def read_token_request(message: Message, *, hash_to_element: bool) -> bytes:
    token: bytes | None = message.fields[2:]
    if hash_to_element:
        token = elements.find_extension(message.fields[2:], Extension.ANTI_CLOGGING_TOKEN_CONTAINER)
    if not token:
        raise MalformedField("anti-clogging token", "is missing")
    # What fits the field, or one element after its Element ID Extension.
    if len(token) > (254 if hash_to_element else 256):
        raise MalformedField("anti-clogging token", f"has {len(token)} octets")
    return token


def group_refusal(group: int) -> Message:
    return Message(COMMIT, Status.UNSUPPORTED_GROUP, pack_groups(group))


def confirm_message(send_confirm: int, confirm: bytes) -> Message:
    return Message(CONFIRM, Status.SUCCESS, send_confirm.to_bytes(2, "little") + confirm)


def read_confirm(message: Message, octets: int) -> tuple[int, bytes]:
    fields = Fields(message.fields)
    return fields.number(2, "Send-Confirm"), fields.take(octets, "Confirm")
