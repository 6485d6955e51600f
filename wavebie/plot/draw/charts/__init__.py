"""Quantities against time, frequency, direction or resolution."""
