"""Layered models, rock relations and geodesy."""
