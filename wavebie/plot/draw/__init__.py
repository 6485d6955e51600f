"""Draws figures and movies. The functions of `wavebie.plot` choose what, and check it."""
