"""The field in the plane: its frames, and the snapshots, movies and mode shapes of them."""
