"""Quality control and measurements on records."""
