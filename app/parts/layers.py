"""A figure's glyphs, each made when it first has something to show. Every model slows the page's opening."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, GlyphRenderer

from sapg_core.arrays import Floats

from .style import fill


def glyph(kind: type, *columns: str, **look: Any) -> Any:
    """How to make a glyph. `columns` are the properties that it reads from the columns of the same names."""
    return partial(kind, **{column: {"field": column} for column in columns}, **look)


class Layers:
    """Named data sources, from the bottom up, each with the glyphs that draw it."""

    def __init__(self, plot: Any, glyphs: Mapping[str, Sequence[Any]], prefix: str = "") -> None:
        self._plot, self._glyphs, self._prefix = plot, glyphs, prefix
        self._renderers: dict[str, list[Any]] = {}

    def renderer(self, layer: str) -> Any:
        """That of a layer's first glyph. Asking for it makes the layer, which spares a later layout of the figure."""
        if layer not in self._renderers:
            columns = {key for make in self._glyphs[layer] for key in _columns_of(make)}
            source = ColumnDataSource({key: [] for key in columns}, name=self._prefix + layer)
            unused = dict.fromkeys(("selection_glyph", "nonselection_glyph", "muted_glyph"))
            made = [GlyphRenderer(data_source=source, glyph=make(), **unused) for make in self._glyphs[layer]]
            self._renderers[layer] = made
            self._restack()
        return self._renderers[layer][0]

    def fill(self, layer: str, points: Floats | None = None, **columns: Any) -> None:
        """`points` are the columns x and y."""
        if points is not None:
            x, y = np.reshape(points, (-1, 2)).T
            columns |= {"x": x.copy(), "y": y.copy()}
        if layer in self._renderers or any(map(len, columns.values())):
            fill(self.renderer(layer).data_source, **columns)

    def _restack(self) -> None:
        own = [renderer for layer in self._glyphs for renderer in self._renderers.get(layer, ())]
        self._plot.renderers = [*(other for other in self._plot.renderers if other not in own), *own]


def _columns_of(make: Any) -> list[str]:
    return [spec["field"] for spec in make.keywords.values() if isinstance(spec, dict) and "field" in spec]
