"""The passive rules of the states and the frame classes."""
