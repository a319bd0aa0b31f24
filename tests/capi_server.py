"""A CAPI agent on loopback in front of the model. It logs each line that it is sent."""

import socketserver
import threading

from dot11shall.api import Role, Security, Setup

AP_SECURITY = {"none": Security.OPEN, "wpa2-psk": Security.PSK}
STA_SECURITY = {"open": Security.OPEN, "psk": Security.PSK}


class Agent(socketserver.StreamRequestHandler):
    disable_nagle_algorithm = True

    def handle(self):
        self.air, self.staged = self.server.air, {}
        for line in self.rfile:
            with self.server.log.open("ab") as log:
                log.write(line)
            command, *words = line.decode().strip().split(",")
            given = dict(zip(map(str.lower, words[::2]), words[1::2], strict=True))
            act = getattr(self, command, None)
            if act is None or (command.startswith("sta_") and "interface" not in given):
                self.wfile.write(b"status,INVALID,errorCode,Unknown command\r\n")
                continue
            self.wfile.write(b"status,RUNNING\r\n")
            with self.air.lock:
                act(given)
            self.wfile.write(b"status,COMPLETE\r\n")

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


def start(air, port, log):
    socketserver.TCPServer.allow_reuse_address = True
    server = socketserver.TCPServer(("127.0.0.1", port), Agent)
    server.air, server.log = air, log
    threading.Thread(target=server.serve_forever, daemon=True).start()
