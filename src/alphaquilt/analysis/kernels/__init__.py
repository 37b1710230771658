"""The compiled parts of tracing and of features."""
