"""From records to receiver functions: selection, rotation, deconvolution, quality, stacks."""
