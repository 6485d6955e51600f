"""Radial functions by frequency or by Laguerre order, and their tables."""
