"""What surrounds Snakemake: the plan of jobs, the lock, recovery from faults and the progress display."""
