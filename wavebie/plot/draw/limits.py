"""What the options of a plot may be, in a command and in Python. This loads no library."""

SUFFIXES = {"figure": (".png", ".pdf", ".svg"), "movie": (".gif", ".mp4")}
FIELDS = ("total", "scattered")
PARTS = ("real", "magnitude", "db")
DPI = (30, 600)
FRAMES = (2, 10_000)
FPS = (0.1, 240)
MOST_PANELS = 36
ALL_SHOWN, FEW_SHOWN = 9, 6
"""Unless some are chosen: up to so many times or tones are all drawn, and of more only a few."""
SHAPES_SHOWN = 12
"""Of modes, unless some are chosen."""
