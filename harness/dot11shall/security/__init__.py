"""Key hierarchies, handshakes and ciphers, shared by tester and model as codecs are."""
