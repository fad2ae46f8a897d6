"""Hauksson (1985)."""
