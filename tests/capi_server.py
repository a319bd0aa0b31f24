"""A CAPI agent on loopback in front of the model. It logs each line that it is sent."""

import select
import socket

from dot11shall.api import Role, Security, Setup

AP_SECURITY = {"none": Security.OPEN, "wpa2-psk": Security.PSK}
STA_SECURITY = {"open": Security.OPEN, "psk": Security.PSK}


class Agent:
    """It serves when the Air listens, as a thread of its own would fall behind virtual time."""

    def __init__(self, air, port, log):
        self.air, self.log, self.staged = air, log, {}
        self.server, self.peer = socket.create_server(("127.0.0.1", port)), None

    def serve(self):
        if select.select([self.server], [], [], 0)[0]:
            self.peer = self.server.accept()[0]
            self.peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if self.peer and select.select([self.peer], [], [], 0)[0]:
            for line in self.peer.recv(4096).splitlines(keepends=True):
                self.handle(line)

    def handle(self, line):
        with self.log.open("ab") as log:
            log.write(line)
        command, *words = line.decode().strip().split(",")
        given = dict(zip(map(str.lower, words[::2]), words[1::2], strict=True))
        act = getattr(self, command, None)
        if act is None or (command.startswith("sta_") and "interface" not in given):
            self.peer.sendall(b"status,INVALID,errorCode,Unknown command\r\n")
            return
        self.peer.sendall(b"status,RUNNING\r\n")
        act(given)
        self.peer.sendall(b"status,COMPLETE\r\n")

    def ca_get_version(self, given):
        pass

    def ap_reset_default(self, given):
        self.staged = {}

    def ap_set_wireless(self, given):
        self.staged |= given

    ap_set_security = ap_set_wireless

    def staged_setup(self, role, security, passphrase):
        if self.staged.get("pmf") == "Required":
            security = Security.PSK_MFP
        return Setup(role, security, self.staged["ssid"], self.staged.get(passphrase, ""))

    def ap_config_commit(self, given):
        self.air.switch_on(
            self.staged_setup(Role.AP, AP_SECURITY[self.staged["keymgnt"].lower()], "psk")
        )

    def ap_deauth_sta(self, given):
        self.air.model.deauthenticate(given["sta_mac_address"])

    def sta_reset_default(self, given):
        self.staged = {}
        self.air.switch_on(Setup(Role.STA))

    def sta_set_security(self, given):
        self.staged = given
        self.air.switch_on(
            self.staged_setup(Role.STA, STA_SECURITY[given["type"].lower()], "passphrase")
        )

    def sta_associate(self, given):
        self.staged["bssid"] = given["bssid"]
        self.air.model.join(given["ssid"], given["bssid"])

    def sta_reassoc(self, given):
        self.air.model.roam(given["bssid"])

    def sta_scan(self, given):
        self.air.model.scan()

    def sta_disconnect(self, given):
        if "bssid" in self.staged:
            self.air.model.deauthenticate(self.staged["bssid"])
