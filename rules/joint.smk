# Joint.
