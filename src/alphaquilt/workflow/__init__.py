"""What the rules call: settings, samples, the plan of a run, and its jobs."""
