"""From curves that meet to a network of edges and regions."""
