"""Design domains: polygons with holes."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..arrays import Floats, as_floats
from ..errors import InputError


class Domain:
    """A polygon with holes, which no node or member may leave when a layout is changed."""

    def __init__(self, outline: ArrayLike, holes: Sequence[ArrayLike] = ()) -> None:
        self.rings = (_ring("The outline", outline), *(_ring(f"Hole {i}", hole) for i, hole in enumerate(holes)))
        if not self.polygon.is_valid:
            raise InputError(
                f"The domain is not a valid polygon ({shapely.is_valid_reason(self.polygon)}). "
                "List each ring's corners in order, and keep the holes inside the outline and apart."
            )

    @property
    def polygon(self) -> shapely.Polygon:
        return shapely.Polygon(self.rings[0], self.rings[1:])


def _ring(name: str, corners: ArrayLike) -> Floats:
    ring = as_floats(name, corners)
    if ring.ndim != 2 or ring.shape[1] != 2 or len(ring) < 3 or not np.isfinite(ring).all():
        raise InputError(f"{name} is not a polygon. Give three corners or more, each a finite [x, y].")
    return ring
