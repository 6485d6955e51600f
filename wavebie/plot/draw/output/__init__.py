"""Where a figure goes: a file, a movie, a notebook or a window."""
