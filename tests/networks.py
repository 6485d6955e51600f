"""Problems with junctions, and what must hold for the network of any of them."""

from collections import Counter

import numpy as np

from wavebie.case.load import load_case
from wavebie.geometry.graph.network import GROUND, SOLID

PULSE = {"type": "ricker", "frequency": 1}
WAVE = {"type": "plane", "direction": -30, "signal": PULSE}


def box(left, bottom, right, top, **keys):
    centre = [(left + right) / 2, (bottom + top) / 2]
    size = {"width": right - left, "height": top - bottom}
    return {"shape": "rectangle", **size, "center": centre, **keys}


def case_of(*curves, **keys):
    return load_case({"curves": list(curves), "domain": "exterior", "sources": [WAVE], **keys})


def problem_of(*curves, **keys):
    return case_of(*curves, **keys).problem


def along(edge, u, order=0):
    return edge.curve.arcs[0].at(np.array(u, float), order) + (0 if order else edge.curve.origin)


def length(edge):
    u, weights = np.polynomial.legendre.leggauss(40)
    return abs(along(edge, (u + 1) / 2, 1)) @ weights / 2


def assert_sound(problem, span=None):
    """Edges end on their vertices, bound their regions in closed loops, and are labelled truly."""
    network, scene = problem.network(span), problem.scene
    flow = Counter()
    for edge in network.edges:
        assert (edge.left, edge.right) != (SOLID, SOLID)
        assert edge.curve.periodic == (edge.ends is None)
        if edge.spans[0].curve == GROUND:
            assert edge.right == SOLID and edge.spans[0].start < edge.spans[0].stop
        if edge.ends is not None:
            ends = edge.curve.arcs[0].ends + (edge.curve.origin - network.reference)
            scale = max(scene.size, abs(network.vertices).max())
            assert abs(ends - network.vertices[list(edge.ends)]).max() <= 1e-15 * scale
            for region, sign in ((edge.left, 1), (edge.right, -1)):
                flow[region, edge.ends[0]] += sign
                flow[region, edge.ends[1]] -= sign
    # Only the ground, which runs on past its last edge, may leave a boundary open.
    loose = [vertex for (region, vertex), net in flow.items() if net and region != SOLID]
    heights = (network.vertices[loose] + network.reference).imag
    assert len(loose) in (0, 2) and all(abs(y - scene.ground) < 1e-9 * scene.size for y in heights)

    u = [0.31, 0.58]
    points = np.array([along(edge, u) for edge in network.edges])
    steps = 1e-7j * scene.size * np.exp(1j * np.angle([along(e, u, 1) for e in network.edges]))
    for sign, side in ((1, "left"), (-1, "right")):
        labels = np.repeat([getattr(edge, side) for edge in network.edges], len(u))
        np.testing.assert_array_equal(problem.region_of((points + sign * steps).ravel()), labels)
    on_edges = scene.place(points.ravel())
    assert (on_edges.wall >= 0).all() and (on_edges.region != SOLID).all()
    assert (problem.region_of(network.vertices + network.reference) != SOLID).all()
    return network
