"""Array types, compiled kernels and their cache, sorting and threads."""
