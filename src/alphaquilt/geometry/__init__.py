"""Exact planar geometry. It knows no homology and no files."""
