# Antilles.
