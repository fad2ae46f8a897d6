"""The joint inversion of receiver functions and dispersion."""
