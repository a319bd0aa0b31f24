"""The authentication methods that a peer can hold. They know a peer only as a `Sender`."""
