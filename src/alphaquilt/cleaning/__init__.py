"""Points that are taken out of a cloud before it is cut into zones: by merge, thin and strays.

Importing this does not load Numba.
"""

from alphaquilt.cleaning.settings import MOST_POINTS, Cleaning, Removed
from alphaquilt.cleaning.sources import cleaned, ids_of, removed_from

__all__ = ["MOST_POINTS", "Cleaning", "Removed", "cleaned", "ids_of", "removed_from"]
