"""Steady tones: bands of frequencies, each planned, solved and refined by itself."""
