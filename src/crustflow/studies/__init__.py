"""A folder for each paper: its tables and figures, and nothing else."""
