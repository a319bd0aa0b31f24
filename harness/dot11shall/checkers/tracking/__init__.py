"""What the engine knows of devices and of their states. It judges nothing, and names no rule."""
