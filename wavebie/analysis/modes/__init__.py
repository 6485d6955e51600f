"""Resonances: the search for them, their errors and their shapes."""
