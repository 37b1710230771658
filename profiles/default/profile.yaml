# Snakemake reads this for every run, and a key here overrides that of any --profile.
# A profile of your own in its place costs only time.

# The default scheduler starts a solver each time a job ends.
scheduler: greedy

# The other triggers compare rules, and would recompute what the other engine made. Settings are
# compared with those that the files themselves record.
rerun-triggers: [mtime]

# Snakemake would otherwise read every small input again for each output of a batch.
max-checksum-file-size: 0
