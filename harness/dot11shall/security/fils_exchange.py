"""Both ends of a FILS shared key authentication, without I/O and without the AP's decisions."""

from collections.abc import Sequence
from random import Random

from dot11shall.bss import Setup
from dot11shall.frames import fils, rsne
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.fils import FilsFields
from dot11shall.security import erp
from dot11shall.security.ecdh import EphemeralKey
from dot11shall.security.erp import Decision, ErpKeys, Reauth
from dot11shall.security.fils_keys import FilsKeys, Party, Pmksa

_WRAPPED_DATA = "FILS Wrapped Data element"


def require_suites(fields: FilsFields, setup: Setup) -> None:
    """The keys are derived for these, so an RSNE that names others contradicts its frame."""
    named = rsne.read(fields.rsne[2:])
    if rsne.suite(setup.akm) not in named.akms:
        raise MalformedField("AKM Suite List field of the RSNE", f"lacks {setup.security}")
    if rsne.suite(cipher := setup.pairwise_cipher) not in named.pairwise:
        raise MalformedField(
            "Pairwise Cipher Suite List field of the RSNE", f"lacks {cipher.label}"
        )


class Request:
    """The STA's first frame, and what it needs to read the answer."""

    def __init__(
        self,
        setup: Setup,
        random: Random,
        pmksas: Sequence[Pmksa],
        erp_keys: ErpKeys | None,
        group: int | None,
    ) -> None:
        self._setup, self._pmksas, self._erp_keys = setup, pmksas, erp_keys
        self._own_key = None if group is None else EphemeralKey(group, random)
        self.fields = FilsFields(
            rsne.with_pmkids(rsne.of(setup), *(pmksa.pmkid for pmksa in pmksas)),
            random.randbytes(fils.NONCE_OCTETS),
            random.randbytes(fils.SESSION_OCTETS),
            erp_keys.initiate() if erp_keys else None,
            group,
            self._own_key.public_key if self._own_key else b"",
        )

    def finish(self, sta: str, ap: str, answer: FilsFields) -> FilsKeys:
        if answer.session != self.fields.session:
            raise MalformedField("FILS Session element", "is not that of the request")
        if answer.group != self.fields.group:
            named, offered = answer.group or "absent", self.fields.group or "none"
            problem = f"is {named}, where the request offered {offered}"
            raise MalformedField("Finite Cyclic Group field", problem)
        require_suites(answer, self._setup)
        secret = self._own_key.shared_secret(answer.public_key) if self._own_key else b""
        source = self._selected(answer) if answer.pmkids else self._rmsk(answer)
        return FilsKeys(self._setup, Party(sta, self.fields), Party(ap, answer), source, secret)

    def _selected(self, answer: FilsFields) -> Pmksa:
        selected = [pmksa for pmksa in self._pmksas if (pmksa.pmkid,) == answer.pmkids]
        if not selected:
            raise MalformedField("PMKID List field", "does not name one of the PMKIDs offered")
        return selected[0]

    def _rmsk(self, answer: FilsFields) -> bytes:
        if answer.wrapped_data is None:
            raise MalformedField(_WRAPPED_DATA, "is missing, and the RSNE names no PMKID either")
        if self._erp_keys is None or self.fields.wrapped_data is None:
            raise MalformedField(_WRAPPED_DATA, "answers no EAP-Initiate/Re-auth packet")
        asked = Reauth.read(self.fields.wrapped_data, erp.INITIATE)
        finish = Reauth.read(answer.wrapped_data, erp.FINISH)
        if finish.failure:
            raise MalformedField(_WRAPPED_DATA, "reports a failure, though the status is 0")
        if finish.sequence != asked.sequence or not self._erp_keys.protects(finish):
            raise MalformedField(_WRAPPED_DATA, "holds an EAP-Finish/Re-auth that does not verify")
        return self._erp_keys.rmsk(finish.sequence)


def accept(
    setup: Setup,
    random: Random,
    sta: Party,
    ap: str,
    basis: Pmksa | Decision,
    own_key: EphemeralKey | None,
) -> tuple[FilsFields, FilsKeys]:
    """The AP's answer and keys, on a cached PMKSA or on the server's acceptance."""
    source: Pmksa | bytes
    if isinstance(basis, Pmksa):
        named, wrapped_data, source = [basis.pmkid], None, basis
    else:
        assert basis.msk
        named, wrapped_data, source = [], basis.packet, basis.msk
    fields = FilsFields(
        rsne.with_pmkids(rsne.of(setup), *named),
        random.randbytes(fils.NONCE_OCTETS),
        sta.fields.session,
        wrapped_data,
        own_key.group if own_key else None,
        own_key.public_key if own_key else b"",
    )
    secret = own_key.shared_secret(sta.fields.public_key) if own_key else b""
    return fields, FilsKeys(setup, sta, Party(ap, fields), source, secret)
