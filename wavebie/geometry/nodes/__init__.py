"""Where nodes are needed, and the grids that hold them."""
