"""Time is an integer count of nanoseconds everywhere, so that virtual time never drifts."""

US = 1_000
MS = 1_000_000
SECOND = 1_000_000_000
TU = 1_024 * US
