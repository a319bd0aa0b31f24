"""Links by SAE, set up in the same way with the model and with real daemons."""

from dataclasses import replace
from random import Random

from dot11shall.bss import Security, Setup
from dot11shall.frames.kinds import ASSOCIATION_RESPONSES, Algorithm, Kind
from dot11shall.security.sae import Pmksa
from dot11shall.suites import Rsn
from dot11shall.tester.attempts import Attempts
from dot11shall.tester.authentication.sae import SaeAccessPoint
from dot11shall.tester.configuration import configure
from dot11shall.tester.experiments.states import association, teardown
from links import connect, exchange_data

OPEN_SYSTEM = "Open System"


def meet(session, role, tester=(), **rsn):
    """`tester` is where the tester's choices differ from those that the DUT is set up with."""
    configure(session, Setup(role, Security.SAE, rsn=Rsn(**rsn)))
    peer = session.tester
    peer.setup = replace(peer.setup, rsn=replace(peer.setup.rsn, **dict(tester)))
    return peer


def rejoin_by_cache(session):
    """The tester is the STA."""
    peer = session.tester
    teardown.send(session, peer, Kind.DEAUTHENTICATION)
    peer.method.authenticate_by_cache()
    association.associate(session, peer)
    peer.complete_handshake()
    exchange_data(session)


def let_rejoin(session):
    """The tester is the AP."""
    teardown.send(session, session.tester, Kind.DEAUTHENTICATION)
    connect(session)


def make_up_pmksa(session):
    """The tester is the STA."""
    session.tester.method.pmksa = Pmksa(bytes(16), bytes(32))


def forget_pmksas(session):
    """The tester is the AP."""
    session.tester.method = SaeAccessPoint(session.tester)


def mistype_passphrase(session):
    session.tester.setup = replace(session.tester.setup, passphrase="something else")


def confirm_at_once(session):
    session.tester.method.confirms_at_once = True


def answers(session):
    """The AP's part: the status and group of each answer to a Commit, and its other decisions."""
    peer, told = session.tester, []
    ap = peer.address if peer.setup.role.accepts_associations else peer.dut
    for seen in session.bench.radio.trace.frames[session.log.configured_at :]:
        frame = seen.frame
        if frame.ta != ap or seen.duplicate:
            continue
        if (frame.algorithm, frame.transaction) == (Algorithm.SAE, 1):
            told.append((frame.status, int.from_bytes(frame.elements[:2], "little")))
        elif frame.algorithm == Algorithm.OPEN_SYSTEM:
            told.append(OPEN_SYSTEM)
        elif frame.status and frame.kind in {Kind.AUTHENTICATION, *ASSOCIATION_RESPONSES}:
            told.append(frame.status)
    return told


def judge(rig, steps, tester=(), role=None, **rsn):
    testbed, random = rig.testbed, Random(0)
    attempts = Attempts(
        lambda: rig.connect(random), testbed.dut, testbed.pixit, rig.edition, random
    )

    def perform():
        meet(attempts.session, role or testbed.dut.roles[0], tester, **rsn)
        for step in steps:
            step(attempts.session)

    return attempts.judge(perform), attempts.session


def passes(rig, steps, tester=(), role=None, **rsn):
    judgement, session = judge(rig, steps, tester, role, **rsn)
    assert judgement.verdict == "PASS", (judgement.message, answers(session))
    return answers(session)
