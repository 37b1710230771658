"""The way from a bar back to its points: outlines, cycles, surfaces and what they hold."""
