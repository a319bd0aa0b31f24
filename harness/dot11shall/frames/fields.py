"""Reads fields one after another, and names the one at which a frame goes wrong."""


class MalformedField(ValueError):
    """A field or element is cut off, missing, or at odds with the rest of its exchange."""

    def __init__(self, field: str, problem: str) -> None:
        super().__init__(f"the {field} {problem}")
        self.field = field


class Fields:
    def __init__(self, data: bytes, within: str = "") -> None:
        self.rest = data
        self._within = f" of the {within}" if within else ""

    def take(self, octets: int, name: str) -> bytes:
        value, self.rest = self.rest[:octets], self.rest[octets:]
        if len(value) < octets:
            problem = f"is cut off after {len(value)} of its {octets} octets"
            raise MalformedField(f"{name} field{self._within}", problem if value else "is missing")
        return value

    def number(self, octets: int, name: str) -> int:
        return int.from_bytes(self.take(octets, name), "little")

    def items(self, count: int, octets: int, name: str) -> tuple[bytes, ...]:
        joined = self.take(count * octets, name)
        return tuple(joined[at : at + octets] for at in range(0, len(joined), octets))
