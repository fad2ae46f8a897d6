"""Janiszewski et al. (2013)."""
