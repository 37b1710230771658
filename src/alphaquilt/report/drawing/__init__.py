"""Plots as plain data, and their painters: SVG, PDF, and Matplotlib for notebooks."""
