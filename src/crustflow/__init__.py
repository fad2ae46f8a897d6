"""Seismograms to crustal structure: the science behind the crustflow workflow."""

__version__ = "0.1.0"
