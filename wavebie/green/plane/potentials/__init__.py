"""The fields of layers and charges at any points."""
