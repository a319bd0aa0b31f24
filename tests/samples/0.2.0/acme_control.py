from acme import Console

from dot11shall.api import Control, NotTested, RigError, Role, Security


class AcmeControl(Control):
    def __init__(self, settings):
        self.console = Console(settings.options["port"])
        self.frequency = settings.frequency

    def configure(self, setup):
        if setup.role is not Role.AP or setup.security is not Security.OPEN:
            raise NotTested("the console starts only an open AP")
        self.console.start_ap(setup.ssid, self.frequency)

    def check(self):
        if not self.console.ping():
            raise RigError("the console does not answer")

    def deauthenticate(self, peer):
        self.console.kick(peer)
