"""The passive rules of FILS authentication and the FILS Discovery frame."""
