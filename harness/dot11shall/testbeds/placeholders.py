"""The placeholders in a user's shell commands.

A value never becomes part of a command's text. It is assigned to a variable, and the placeholder
becomes a reference to that, quoted as its place needs.
"""

import re
import shlex
from collections.abc import Iterator, Mapping

from dot11shall.errors import nearest

_ALWAYS = (
    *("dut", "role", "ssid", "security", "passphrase", "wep_key", "mobility_domain"),
    *("frequency", "channel", "band", "country"),
    *("akm", "cipher", "management_cipher", "mfp", "sae_pwe", "groups", "anti_clogging"),
    *("identity", "ca_certificate", "client_certificate", "client_key"),
)
_OWN = {
    "configure": ("pfs_group", "realm", "radius_address", "radius_port", "radius_secret"),
    "join": ("bssid",),
    "roam": ("bssid",),
    "authenticate": ("peer",),
    "deauthenticate": ("peer",),
    "disassociate": ("peer",),
    "queue": ("peer", "payload"),
    "train": ("peer", "allocation"),
}
_PARTS = re.compile(r"(?<!\$)\{[a-z_]+\}|.", re.S)
# One word, whether it stands in double quotes or not.
_REFERENCE = '${{shall_{0}+"$shall_{0}"}}'


def _parts(command: str) -> Iterator[tuple[str, str | None]]:
    """Each character or {name}. For the latter, also the quotation mark that is open there."""
    quote, escaped, comment, previous = "", False, False, "\n"
    outer: list[str] = []  # quoting begins anew within $( )
    for part in _PARTS.findall(command):
        yield part, quote if len(part) > 1 and not (escaped or comment) else None
        if comment:
            comment = part != "\n"
        elif escaped or (part == "\\" and quote != "'"):
            escaped = not escaped
        elif part == "#" and not quote and previous.isspace():
            comment = True
        elif part in ("'", '"') and quote in ("", part):
            quote = "" if quote else part
        elif part == "(" and (not quote or (quote, previous) == ('"', "$")):
            outer.append(quote)
            quote = ""
        elif part == ")" and not quote and outer:
            quote = outer.pop()
        previous = part


def check(command: str, action: str) -> None:
    """Within single quotes an unknown name may be awk's or jq's, and stays as it is."""
    known = ("dut",) if action == "check" else (*_ALWAYS, *_OWN.get(action, ()))
    for part, quote in _parts(command):
        if quote in ("", '"') and part[1:-1] not in known:
            hint = nearest(part[1:-1], known)
            raise ValueError(f"this command has no placeholder {part}; did you mean {{{hint}}}?")


def uses(command: str, name: str) -> bool:
    return f"{{{name}}}" in command or f"shall_{name}" in command


def fill(command: str, values: Mapping[str, object]) -> str:
    exports = (f"export shall_{name}={shlex.quote(str(values[name]))}\n" for name in values)
    script = list(exports)
    for part, quote in _parts(command):
        if quote is None or part[1:-1] not in values:
            script.append(part)
        else:
            reference = _REFERENCE.format(part[1:-1])
            script.append(f"'{reference}'" if quote == "'" else reference)
    return "".join(script)
