"""The name that the reports import."""

from dot11shall.checkers.tracking.transitions import is_refusal as is_refusal
