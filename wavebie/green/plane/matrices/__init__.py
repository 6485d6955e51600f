"""Singular quadrature, and the dense matrices between layers."""
