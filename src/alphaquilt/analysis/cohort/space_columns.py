"""The columns that only clouds in space have."""

from alphaquilt.analysis.cohort.columns import _SPACE_FEATURES

FEATURES = _SPACE_FEATURES
