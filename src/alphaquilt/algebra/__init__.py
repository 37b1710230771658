"""Persistence modules over the field of two elements. It knows no coordinates and no files."""
