"""The virtual lab: real daemons on simulated radios in a QEMU guest."""
