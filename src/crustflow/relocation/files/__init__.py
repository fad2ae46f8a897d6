"""The files of picks, layers and slabs."""
