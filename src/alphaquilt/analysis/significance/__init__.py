"""Which holes count, in what order, and whether they are chance."""
