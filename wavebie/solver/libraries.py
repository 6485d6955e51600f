"""Loading SciPy's LAPACK ahead of the tasks that will import it.

It brings a second BLAS. The workers hold to one thread only those that are loaded when a run of
tasks begins, since no thread but the first may set that limit.
"""

from importlib import import_module

LAPACK_FROM = 240
"""Unknowns. Smaller systems are solved by NumPy alone."""


def load_lapack(unknowns: int) -> None:
    """If a system of so many unknowns may need it."""
    if unknowns >= LAPACK_FROM:
        import_module("scipy.linalg")
