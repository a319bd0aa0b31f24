"""Wording that findings share."""

from dot11shall.tester.peers.base import Peer
from dot11shall.tester.trace import Seen


def listed(frames: list[Seen]) -> str:
    places = ", ".join(str(seen.number) for seen in frames)
    return f"frames {places}" if len(frames) > 1 else f"frame {places}"


def none_came(expected: str, peer: Peer, copies: list[Seen], alive: Seen) -> str:
    """A missing reply, with the proof that makes the silence count."""
    first = next((copy for copy in copies if copy.acknowledged), copies[0])
    others = [copy for copy in copies if copy is not first]
    waited = peer.bench.pixit.reply_timeout_ms
    text = f"expected {expected} to {peer.address} within {waited} ms of {first.place}; none came"
    if others:
        text += f", nor after its repeats in {listed(others)}"
    return f"{text}. The DUT was still there in frame {alive.number}"
