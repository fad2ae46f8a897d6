"""Figures of hypocentres and slabs."""
