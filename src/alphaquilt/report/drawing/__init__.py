"""Plots as plain data, and two painters of them: SVG for pages, and Matplotlib for the rest."""
