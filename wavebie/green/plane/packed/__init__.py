"""The matrix that the iterative solver multiplies by: its layout, and the loops that fill it."""
