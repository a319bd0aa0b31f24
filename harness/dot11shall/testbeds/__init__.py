"""Builds the Air and the Control that a testbed file describes."""
