"""Shows that a link works, in the same way under every security."""

from dot11shall.tester.experiments.states import traffic


def exchange_data(session, peer=None):
    """It passes only under the right keys, so this is the proof of them."""
    peer = peer or session.tester
    session.settle()
    traffic.expect_data_delivered(session, peer)
    assert peer.queued_traffic().key is peer.key


def connect(session):
    session.tester.reach(4)
    exchange_data(session)
