"""Hypocentres in flat layers, and their correction for a slab."""
