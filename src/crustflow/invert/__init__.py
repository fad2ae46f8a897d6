"""Earth structure from measurements."""
