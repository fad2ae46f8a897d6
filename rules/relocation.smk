# Relocation.
