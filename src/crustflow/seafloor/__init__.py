"""Sediment and crust from seafloor compliance and Ps delays."""
