"""Crustal structure from receiver functions: a folder for each method."""
