"""Crust built by the crystallisation of mantle melts."""
