# Snakemake reads this for every run, and a key here overrides that of any --profile.

# The default scheduler starts a solver each time a job ends.
scheduler: greedy

# After kill -9 the same command goes on. The workflow holds a lock that dies with its process.
rerun-incomplete: true
nolock: true

# The other triggers compare rules, and would recompute what the other engine made.
rerun-triggers: [mtime, params]
