# Petrology.
