"""The Python behind the Snakemake rules. Jobs import this package, so it imports nothing."""
