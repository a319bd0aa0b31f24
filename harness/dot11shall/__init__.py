"""Shall: a conformance suite for the IEEE 802.11 MAC."""
