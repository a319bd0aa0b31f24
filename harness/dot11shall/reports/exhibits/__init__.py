"""Turns the frames around a verdict into its exhibit in the record. Nothing here judges."""
