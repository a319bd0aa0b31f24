"""Experiments on the DMG sector sweep and the other DMG rules."""
