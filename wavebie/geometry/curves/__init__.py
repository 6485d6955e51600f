"""Curves as chains of arcs, and the polylines that stand for them."""
