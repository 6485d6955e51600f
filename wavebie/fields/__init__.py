"""A problem on its nodes: right-hand sides, and the fields of sources and densities."""
