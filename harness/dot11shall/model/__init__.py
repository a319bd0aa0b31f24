"""A reference MAC without I/O, in virtual time."""
