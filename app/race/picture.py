"""The point of the method on show: as its problem draws it, or else plainly."""

from typing import Any

import holoviews as hv
import numpy as np
import panel as pn
from bokeh.models import DataRange1d, Range1d

from sapg_core.arrays import Floats
from sapg_core.running import Mistake, described

from ..parts import widgets
from ..parts.style import caption, figure_card, restyle, text
from ..parts.view import View
from .methods import colour, title

_MOST_STEMS, _MOST_POINTS = 60, 2000
_FIT: dict[str, Any] = {"responsive": True, "framewise": True, "toolbar": None, "default_tools": [], "active_tools": []}
_SIZES = {f"{kind}{side}" for kind in ("", "frame_", "min_", "max_") for side in ("width", "height")}
_SIZES |= {"aspect", "data_aspect"}
_HEIGHT = ":host { flex: none !important; height: var(--plot-height, 392px) !important; }"


class Picture(View):
    watched = ("results", "frame", "statement", "shown", "methods")

    def build(self) -> Any:
        hv.renderer("bokeh")  # so that `draw` can set options, with no call of hv.extension
        self._frame = pn.Row(sizing_mode="stretch_width", height=392, stylesheets=[_HEIGHT], css_classes=["picture"])
        self._caption = text(min_height=36)
        self._pipes: list[Any] = []
        self._structure: object = None
        self._undo = widgets.button("Undo", self.model.undo, "quiet")
        self._redo = widgets.button("Redo", self.model.redo, "quiet")
        return figure_card(widgets.bar(self._undo, self._redo), self._frame, self._caption)

    def draw(self) -> None:
        model, name = self.model, self.model.shown_method
        self._undo.disabled, self._redo.disabled = not model.can_undo(), not model.can_redo()
        if (result := model.on_show.get(name)) is None:
            self._frame.styles = {"opacity": "0.3"}  # it is of other inputs
            self._caption.object = ""
            return
        words, draw = f"{title(name)} at iteration {result.iterations:,}", getattr(model.statement, "draw", None)
        try:
            self._show(draw(result.x.copy()) if draw else plain(result.x, colour(name)))
            self._caption.object = caption(f"{words}." if draw else f"{words}: the entries of x.")
        except Mistake as error:
            self._show(plain(result.x, colour(name)))
            self._caption.object = caption(described(error, "The problem's draw(x)"), fault=True)
        self._frame.styles = {"opacity": "1"}

    def _show(self, element: Any) -> None:
        """A figure is slow to make, so it is kept for as long as the new element has the same parts."""
        if not isinstance(element, hv.Element | hv.Overlay | hv.NdOverlay | hv.Layout):
            raise TypeError(f"it returned a {type(element).__name__}. Return a HoloViews element, such as hv.Curve")
        renderer = hv.renderer("bokeh")
        parts = [_fitted(part) for part in (element if isinstance(element, hv.Layout) else [element])]
        layers = [part.traverse(lambda one: (type(one), one.group, one.label, one.kdims)) for part in parts]
        if (structure := (self.model.example, layers)) == self._structure:
            for pipe, part in zip(self._pipes, parts, strict=True):
                pipe.send(part)
            return
        pipes = [hv.streams.Pipe(data=part) for part in parts]
        plots = [renderer.get_plot(hv.DynamicMap(lambda data: data, streams=[pipe])) for pipe in pipes]
        figures = [_freed(restyle(plot.state)) for plot in plots]
        for figure in figures:  # its author chose its colours for white, which the dark theme must not change
            figure.background_fill_alpha = 1
        self._frame.objects = [pn.pane.Bokeh(figure, margin=(0, 6)) for figure in figures]
        self._structure, self._pipes = structure, pipes


def _fitted(element: Any) -> Any:
    """To the room that the page has for it, with axes that follow the data."""

    def own_options(part: Any) -> dict[str, Any]:
        return part.opts.get(backend="bokeh", defaults=False).kwargs

    def fit(part: Any) -> Any:
        own = {name: value for name, value in own_options(part).items() if name not in _SIZES}
        hooks = [*own.get("hooks", ()), *([_keep_to_scale] if is_to_scale else [])]
        return part.clone(id=None).opts(**own | _FIT | {"hooks": hooks}, backend="bokeh")

    is_to_scale = any(one.get("data_aspect") or one.get("aspect") == "equal" for one in element.traverse(own_options))
    return element.map(fit, [hv.Element, hv.Overlay, hv.NdOverlay])


def _keep_to_scale(plot: Any, _: Any) -> None:
    """HoloViews does so only for a figure of a fixed size."""
    plot.state.match_aspect = True


def _freed(figure: Any) -> Any:
    """Bokeh keeps a scale only on axes whose ranges it may choose."""
    for name in ("x_range", "y_range") if figure.match_aspect else ():
        if isinstance(fixed := getattr(figure, name), Range1d):
            setattr(figure, name, DataRange1d(flipped=fixed.start > fixed.end, range_padding=0.04))
    return figure


def plain(x: Floats, tint: str) -> Any:
    if x.ndim > 1:
        rows = x.reshape(len(x), -1)
        image = hv.Image((np.arange(rows.shape[1]), np.arange(len(rows)), rows), ["column", "row"], "entry")
        down, across = (list(range(0, count, 1 + count // 10)) for count in rows.shape)
        return image.opts(cmap="viridis", colorbar=True, invert_yaxis=True, xticks=across, yticks=down, backend="bokeh")
    at = np.arange(0, len(x), 1 + len(x) // _MOST_POINTS)
    if len(x) > _MOST_STEMS:
        return hv.Curve((at, x[at]), "index", "entry").opts(color=tint, padding=0.05, backend="bokeh")
    stems = hv.Segments((at, 0 * x, at, x), ["index", "entry", "index 2", "entry 2"])
    dots = hv.Scatter((at, x), "index", "entry").opts(color=tint, size=8, padding=0.1, backend="bokeh")
    return stems.opts(color=tint, line_width=2, padding=0.1, backend="bokeh") * dots
