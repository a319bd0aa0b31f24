"""Carries a run: its cases, their repeats, the journal and the record."""
