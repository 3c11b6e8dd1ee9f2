"""One visitor's page: the views, arranged."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

import panel as pn
import panel_material_ui as pmui
import param

from . import views
from .model import TrussModel
from .views import COLOURS, BrowserLink, Messages, Ticker, View, card_row

TITLE = "SAPG Truss"

_TABS: dict[str, Callable[[TrussModel], list[Any]]] = {
    "Optimise": lambda model: [views.TrussPlot(model), views.ConvergenceChart(model)],
    "Compare": lambda model: [views.DesignComparison(model)],
    "Inside": lambda model: [views.MethodInsight(model)],
    "Theory": lambda _: [views.TheoryView()],
    "Robustness": lambda model: [views.RobustnessPlot(model)],
    "Bars and files": lambda model: [views.BarTable(model)],
    "Sweeps": lambda model: [views.SweepView(model)],
}
_THEME = {
    "light": {"palette": {"primary": {"main": COLOURS["sapg"]}}},
    "dark": {"palette": {"primary": {"main": COLOURS["auto"]}}},
}
_PAGE_STYLE = {
    "& .header": {"background": "#15334a", "color": "#fff", "boxShadow": "none"},
    "& .MuiToolbar-root": {"minHeight": "46px"},
}


class _Tabs:
    """A tab is built when it is first opened, and draws only while it is open."""

    def __init__(self, model: TrussModel) -> None:
        self._model = model
        self._built: dict[int, tuple[Any, list[Any]]] = {}
        self.body = pn.Column(sizing_mode="stretch_width")
        sx = {
            "minHeight": 38,
            "& .MuiTab-root": {"textTransform": "none", "minHeight": 38, "minWidth": 70, "padding": "6px 14px"},
        }
        self.menu = pmui.TabMenu(
            items=list(_TABS), active=0, variant="scrollable", sizing_mode="stretch_width", margin=(0, 10, 4, 10), sx=sx
        )
        self.menu.param.watch(lambda event: self._open(event.new), "active")
        self._open(0)

    def _open(self, active: int) -> None:
        if active not in self._built:
            parts = list(_TABS.values())[active](self._model)
            self._built[active] = card_row(*parts), parts
            self.body.append(self._built[active][0])
        for index, (row, parts) in self._built.items():
            row.visible = index == active  # a figure that leaves the page and comes back has lost its click events
            for part in parts:
                if isinstance(part, View):
                    part.set_hidden(index != active)


def visit() -> Any:
    """A new model, set from the address, and its page."""
    pn.extension("tabulator")
    model = TrussModel()
    arguments = {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()}
    model.follow(urlencode(arguments))
    model.forget_past()

    Ticker.of(model).autostart = False  # the run waits for the page, so that the visitor sees it from the start
    pn.state.onload(lambda: setattr(model, "live", True))
    pn.state.on_session_destroyed(lambda _: model.close())
    tabs = _Tabs(model)
    main = pn.Column(
        tabs.menu,
        Messages(model),
        tabs.body,
        views.Playback(model),
        views.StatusTable(model),
        BrowserLink(model),
        sizing_mode="stretch_width",
        margin=(0, 10, 0, 0),
    )
    page = pmui.Page(
        title=TITLE,
        sidebar=[views.Controls(model)],
        main=[main],
        sidebar_width=310,
        busy_indicator=None,
        theme_config=_THEME,
        sx=_PAGE_STYLE,
    )
    _ignore_busy(page)
    return page


def _ignore_busy(page: Any) -> None:
    """Stop the page from following Panel's busy flag, which any visitor's event flips.

    Each flip walks the whole of every open page, some 50 ms each, for an indicator that is switched off.
    """
    watchers = page.param.watchers.get("busy", {}).get("value", [])
    watchers.clear()
    with param.parameterized.edit_constant(page):
        page.param.busy.readonly = False
        page.busy = False  # ends the reference, which would also keep the page in memory
