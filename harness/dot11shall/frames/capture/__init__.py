"""Capture files: their containers and link layers."""
