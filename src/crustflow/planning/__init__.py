"""What the rules look up while Snakemake plans a run. It imports no science."""
