"""Speed and memory beside GUDHI and Oineus. Run `python -m benchmarks --help`."""
