"""The DMG roles, with their beacon intervals, sector sweeps and A-MPDUs."""
