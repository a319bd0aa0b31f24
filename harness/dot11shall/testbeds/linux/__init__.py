"""Radios and sockets on a Linux computer, reached through a small agent."""
