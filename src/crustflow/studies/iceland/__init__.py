"""Jenkins et al. (2018)."""
