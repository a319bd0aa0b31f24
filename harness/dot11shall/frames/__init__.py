"""Codecs and capture files."""
