"""The synthetic twin: real station geometry over a planted Earth."""
