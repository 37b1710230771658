"""Exact persistent homology of large planar point clouds, zone by zone."""

__version__ = "0.1.0"
