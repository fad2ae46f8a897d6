"""Predicted seismograms and travel times."""
