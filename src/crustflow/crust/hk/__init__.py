"""The H-kappa search, and what follows from it."""
