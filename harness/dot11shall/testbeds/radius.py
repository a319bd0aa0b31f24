"""RADIUS over UDP (RFC 2865 and RFC 3579) in front of the suite's authentication server."""

import io
import secrets
from functools import cache
from typing import Any

from dot11shall.errors import RigError
from dot11shall.security.erp import Decision
from dot11shall.testbeds.linux.link import AgentLink
from dot11shall.testbeds.tables import ServerConfig
from dot11shall.tester.server import AuthenticationServer

_STATE, _EAP_MESSAGE, _ATTRIBUTE_OCTETS = 24, 79, 253
_REMEMBERED = 256
# RFC 2548 hides these two keys in the way that pyrad calls encrypt=2.
_DICTIONARY = """
VENDOR Microsoft 311
BEGIN-VENDOR Microsoft
ATTRIBUTE MS-MPPE-Send-Key 16 octets encrypt=2
ATTRIBUTE MS-MPPE-Recv-Key 17 octets encrypt=2
END-VENDOR Microsoft
"""


@cache
def _dictionary() -> Any:
    from pyrad.dictionary import Dictionary  # a run on the model does without it

    return Dictionary(io.StringIO(_DICTIONARY))


class RadiusServer:
    """Its socket is the agent's, so it closes with the testbed."""

    source = "server"

    def __init__(
        self, agent: AgentLink, config: ServerConfig, server: AuthenticationServer
    ) -> None:
        self._agent, self._config, self._server = agent, config, server
        self.secret = config.secret.get_secret_value() if config.secret else secrets.token_hex(16)
        self._port: int | None = None
        self._answers: dict[bytes, bytes | None] = {}

    def start(self) -> tuple[str, int, str]:
        """The address, the port and the shared secret, to tell the DUT."""
        address, port = str(self._config.address), self._config.port
        if self._port is None:
            try:
                self._port = self._agent.call("open_server", address, port)
            except RigError as error:
                raise RigError(f"cannot serve RADIUS on {address} port {port}: {error}") from error
        return address, self._port, self.secret

    def due(self) -> None:
        """It only ever answers."""

    def run(self, arrived: list[Any]) -> None:
        for datagram, host, port in arrived:
            self._serve(bytes.fromhex(datagram), (host, port))

    def _serve(self, datagram: bytes, sender: tuple[str, int]) -> None:
        # A retransmission gets the same answer, and is not a second request.
        if datagram not in self._answers:
            self._answers = dict(list(self._answers.items())[-_REMEMBERED:])
            self._answers[datagram] = self._answer(datagram, sender[0])
        if answer := self._answers[datagram]:
            self._agent.call("answer", answer.hex(), *sender)

    def _answer(self, datagram: bytes, host: str) -> bytes | None:
        from pyrad import packet

        try:
            secret = self.secret.encode()
            request = packet.AuthPacket(secret=secret, dict=_dictionary(), packet=datagram)
        except packet.PacketError:
            self._server.discard(f"a datagram from {host} is no RADIUS packet")
            return None
        if request.code != packet.AccessRequest or _EAP_MESSAGE not in request:
            self._server.discard(f"a RADIUS packet from {host} is no Access-Request with EAP")
            return None
        if not request.message_authenticator or not request.verify_message_authenticator():
            self._server.discard(f"an Access-Request from {host} does not fit the shared secret")
            return None
        state = request[_STATE][0] if _STATE in request else b""
        decision = self._server.decide(b"".join(request[_EAP_MESSAGE]), state)
        return _encode(request, decision) if decision else None


def _encode(request: Any, decision: Decision) -> bytes:
    from pyrad import packet

    reply, eap, msk = request.CreateReply(), decision.packet, decision.msk
    reply.code = packet.AccessAccept if msk else packet.AccessReject
    if decision.state:
        reply.code, reply[_STATE] = packet.AccessChallenge, [decision.state]
    starts = range(0, len(eap), _ATTRIBUTE_OCTETS)
    reply[_EAP_MESSAGE] = [eap[at : at + _ATTRIBUTE_OCTETS] for at in starts]
    if msk:
        # pyrad would take a key that begins with "0x" for hexadecimal text, so all go as that.
        reply["MS-MPPE-Recv-Key"], reply["MS-MPPE-Send-Key"] = (
            f"0x{half.hex()}" for half in (msk[:32], msk[32:])
        )
    reply.add_message_authenticator()
    return bytes(reply.ReplyPacket())
