"""Signals, sources and boundary conditions."""
