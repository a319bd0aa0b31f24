"""The passive rules of the DMG sector sweep and the other DMG frames."""
