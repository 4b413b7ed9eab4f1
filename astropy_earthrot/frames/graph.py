"""The place of our frames in Astropy's transform graph."""

from itertools import product
from typing import Any

from astropy.coordinates import (
    GCRS,
    ITRS,
    TEME,
    FunctionTransform,
    frame_transform_graph,
)

from .classes import FRAME_CLASSES


def register() -> None:
    """Add the edges, so costly that no route between built-in frames takes one.

    A direct edge wins at any cost. The half makes frames of the sky enter through
    GCRS and observed ones through ITRS.
    """
    costs = {GCRS: 100.0, ITRS: 100.5, TEME: 100.5}
    edges = dict.fromkeys(product(FRAME_CLASSES, repeat=2), 100.0)
    for ours, theirs in product(FRAME_CLASSES, costs):
        edges[ours, theirs] = edges[theirs, ours] = costs[theirs]
    for (source, target), cost in edges.items():
        FunctionTransform(_transform, source, target, cost, frame_transform_graph)


def _transform(coordinate: Any, frame: Any) -> Any:
    from .edges import transform  # The models load at first use, not at import.

    return transform(coordinate, frame)
