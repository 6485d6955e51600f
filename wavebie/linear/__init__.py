"""Solvers of the boundary equations: dense, by recursive skeletonisation, and by recursion."""
