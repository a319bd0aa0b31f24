"""The `shall` command."""
