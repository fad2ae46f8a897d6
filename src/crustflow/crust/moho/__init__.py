"""One graded Moho depth for each station, on any crust."""
