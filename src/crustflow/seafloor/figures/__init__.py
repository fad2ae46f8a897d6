"""Figures of ocean-bottom records and models."""
