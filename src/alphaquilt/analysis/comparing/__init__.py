"""Whether the clouds of a cohort differ between the values of a label."""
