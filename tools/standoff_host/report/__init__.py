"""The report of a replay or a simulation: one HTML page that needs nothing else."""
