"""Finds the control socket of one link of a multi-link AP."""

import re

from dot11shall.errors import RigError


def socket_for(bssid: str, socket: str, status: str) -> str:
    """`status` is what `socket` has answered to STATUS. The MLD's answers for its first link."""
    said = dict(line.split("=", 1) for line in status.splitlines() if "=" in line)
    if "link_id" not in said or "link_addr" not in said:
        return socket
    links = {said["link_addr"]: said["link_id"]}
    for key, address in said.items():
        if partner := re.fullmatch(r"partner_link\[(\d+)\]", key):
            links[address] = partner[1]
    if bssid in links:
        return re.sub(r"_link\d+$", "", socket) + f"_link{links[bssid]}"
    is_the_mld = any(key.startswith("mld_addr") and said[key] == bssid for key in said)
    raise RigError(
        f"dut.address is {'the MLD address' if is_the_mld else 'no link'} of the multi-link AP at "
        f"{socket}; give the BSSID of one link: {', '.join(links)}"
    )
