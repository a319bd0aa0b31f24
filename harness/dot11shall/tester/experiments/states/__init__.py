"""Experiments on the states and the frame classes."""
