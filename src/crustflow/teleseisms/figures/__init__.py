"""Figures of receiver functions and orientations."""
