"""Stacks by common conversion point."""
