"""Experiments on DILS and S1G authentication control."""
