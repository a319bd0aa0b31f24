"""FILS authentication and the FILS Discovery frame."""
