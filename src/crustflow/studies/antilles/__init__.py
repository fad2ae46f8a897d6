"""Schlaphorst et al. (2018)."""
