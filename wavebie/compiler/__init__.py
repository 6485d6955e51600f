"""Inner loops that numba compiles on first use, and keeps on disk for later runs."""
