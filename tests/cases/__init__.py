from cases import admission, discovery, dmg, fils, states  # noqa: F401 - they fill the registry
from cases.registry import CASES

__all__ = ["CASES"]
