"""The self-contained page of a region."""
