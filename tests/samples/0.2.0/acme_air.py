from acme import Instrument

from dot11shall.api import Frame, Sample


class AcmeAir:
    def __init__(self, settings):
        self.frequency, self.addresses = settings.frequency, settings.tester_addresses
        self.radio = Instrument(settings.options["port"], self.frequency, acks=self.addresses)

    def now(self):
        return self.radio.clock_ns()

    def send(self, frame):
        self.radio.transmit(frame.data)

    def send_at(self, frame, start):
        self.radio.transmit(frame.data, at_ns=start)

    def listen(self, until):
        heard = self.radio.receive(until_ns=until)
        return [Sample(each.end_ns, Frame(each.mpdu), each.radiotap + each.mpdu) for each in heard]
