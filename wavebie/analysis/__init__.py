"""Answers by frequency: resonances, levels and the decay of sound."""
