"""Loops that numba compiles once, and that later runs call without loading numba."""
