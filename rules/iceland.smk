# Iceland.
