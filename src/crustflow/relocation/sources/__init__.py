"""Picks from files, data centres or a twin."""
