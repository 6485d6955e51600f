"""Curves, walls and media, alone or over a field."""
