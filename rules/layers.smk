# Layers.
