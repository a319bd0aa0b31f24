"""Something that a MAC entity holds only when its setup calls for it."""

from dot11shall.bss import Setup
from dot11shall.model.context import Context
from dot11shall.model.mac import Mac


class Part:
    """As in a MAC class, each rule is a method of its own."""

    def __init__(self, mac: Mac) -> None:
        self.mac = mac

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return True

    @property
    def context(self) -> Context:
        return self.mac.context

    @property
    def setup(self) -> Setup:
        return self.mac.setup

    @property
    def address(self) -> str:
        return self.mac.address
