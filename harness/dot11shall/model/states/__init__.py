"""The frame classes, the authentication methods, and the roles outside an infrastructure BSS."""
