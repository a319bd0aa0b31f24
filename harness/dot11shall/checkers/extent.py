"""Which rules a capture can judge, and how much of each."""

from dot11shall.checkers.registry import judged_rules

EXTENT = judged_rules()
