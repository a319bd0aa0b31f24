"""The Controls for real devices."""
