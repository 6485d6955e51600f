"""The densities on a network of edges and their one system, for any Green function."""
