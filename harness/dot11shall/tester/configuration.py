"""Has the DUT take up a role, and waits until it has."""

from dataclasses import replace

from dot11shall.bss import Role, Setup
from dot11shall.frames import phy, six_ghz
from dot11shall.frames.kinds import ASSOCIATION_REQUESTS, BSS_DESCRIPTIONS, Kind
from dot11shall.tester import leaving
from dot11shall.tester.events import Configured, SubjectChosen
from dot11shall.tester.experiments.fils import full_eap
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.negotiation import Mismatch, negotiate
from dot11shall.tester.outcomes import Inconclusive, NotApplicable, NotTested
from dot11shall.tester.session import Session

_REQUESTS = {Kind.AUTHENTICATION, *ASSOCIATION_REQUESTS}
_DESCRIPTIONS = {Kind.BEACON, Kind.PROBE_RESPONSE}


def configure(session: Session, setup: Setup, *, hidden: bool = False) -> None:
    """With `hidden`, the tester's AP sends nothing until a step has it do so."""
    session.require_declared(setup)
    session.bench.address(0)
    session.begin(setup := session.bench.control.fit(_in_the_band(session, setup)))
    session.bench.radio.listeners.clear()
    session.bench.server.reset(session.bench.radio.trace.comment)
    since = session.bench.position
    session.bench.control.configure(setup)
    session.bench.radio.trace.follow(session.bench.radio.air.addresses)
    session.bench.radio.idle(0)
    session.bench.radio.trace.forget_sequence_numbers()
    _meet(session)
    session.tester.withheld = BSS_DESCRIPTIONS if hidden else frozenset()
    if setup.role.accepts_associations:
        prove_alive(session, patient=True)
        setup = _negotiate(session, since)
    elif setup.role in (Role.IBSS_STA, Role.MESH_STA):
        _await_beacon(session)
    else:
        _await_quiet(session, since)
    full_eap.provide_keys(session, hidden=hidden)
    if setup.role.accepts_associations and session.bench.control.may_hold_old_keys:
        leaving.replace_old_keys(session)
        session.begin(setup, session.tester.setup.phy)
        _meet(session)
    session.log.add(Configured(setup))


def _in_the_band(session: Session, setup: Setup) -> Setup:
    if not phy.in_6_ghz(session.bench.radio.air.frequency):
        return setup
    if reason := six_ghz.forbidden(setup):
        raise NotApplicable(reason)
    return six_ghz.fitted(setup)


def _negotiate(session: Session, since: int) -> Setup:
    setup, bench = session.setup, session.bench
    descriptions = bench.radio.from_dut(since, lambda seen: seen.frame.kind in _DESCRIPTIONS)
    if not descriptions:
        return setup
    advertised = descriptions[-1].frame.elements
    try:
        if setup.security.rsna:
            setup = negotiate(setup, advertised)
    except Mismatch as mismatch:
        message = f"the scenario needs {setup.security}, and the DUT advertises {mismatch}"
        raise NotTested(message) from None
    to_join = phy.to_join(setup.phy, advertised)
    if (setup, to_join) != (session.setup, setup.phy):
        session.begin(setup, to_join)
        _meet(session)
    return setup


def _meet(session: Session) -> None:
    """As a peer that has yet to send anything."""
    session.bench.radio.listeners.clear()
    session.add_peer(0)
    session.log.add(SubjectChosen(session.tester))


def configure_with_partner(session: Session, setup: Setup) -> None:
    """For a testbed that only listens: its second device takes the tester's place."""
    bench = session.bench
    assert bench.partner
    if setup.role.partner not in bench.partner.device.roles:
        raise NotTested(f"the partner does not declare the {setup.role.partner} role")
    # Whichever of the two is the AP may have an SSID of its own.
    other = bench.partner.control.fit(Setup(setup.role.partner))
    session.begin(setup := bench.control.fit(replace(setup, ssid=other.ssid)))
    bench.control.configure(setup)
    bench.partner.control.configure(replace(other, ssid=setup.ssid))
    bench.radio.idle(0)
    session.log.add(Configured(setup))


def _await_quiet(session: Session, since: int) -> None:
    """Requests left over from an earlier configuration must not be judged under this one."""
    radio, until = session.bench.radio, session.bench.now + session.bench.pixit.join_timeout
    while radio.from_dut(since, lambda seen: seen.frame.kind in _REQUESTS):
        if session.bench.now > until:
            raise Inconclusive("the DUT keeps trying to join, though it was told to be idle")
        since = session.bench.position
        radio.idle(session.bench.window)


def _await_beacon(session: Session) -> None:
    """No Probe Request here: any frame would make the tester a peer before a step says so."""
    until = session.bench.now + session.bench.pixit.join_timeout
    if not session.bench.radio.first(
        lambda s: s.frame.kind is Kind.BEACON, session.bench.position, until
    ):
        session.bench.control.check()
        raise Inconclusive("the DUT sends no Beacon")
