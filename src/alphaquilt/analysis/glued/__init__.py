"""The holes, rings and voids of a glued cloud, and what a cohort's tables add for it."""
