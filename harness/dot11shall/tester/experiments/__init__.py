"""Procedures that turn stimuli and observations into evidence."""
