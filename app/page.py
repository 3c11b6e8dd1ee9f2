"""One visitor's page: the views, arranged."""

from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import urlencode

import panel as pn
import panel_material_ui as pmui
import param

from . import views
from .loading import loading_template
from .model import SCENES, TAB_NAMES, TrussModel
from .views import COLOURS, BrowserLink, Messages, Ticker, View, card_row, choice

TITLE = "SAPG Truss"

_TABS: dict[str, Callable[[TrussModel], list[Any]]] = {
    "optimise": lambda model: [views.TrussPlot(model), views.ConvergenceChart(model)],
    "compare": lambda model: [views.DesignComparison(model)],
    "inside": lambda model: [views.MethodInsight(model)],
    "steps": lambda model: [_two_unknowns(model)],
    "theory": lambda _: [views.TheoryView()],
    "robustness": lambda model: [views.RobustnessPlot(model)],
    "bars": lambda model: [views.BarTable(model)],
    "sweeps": lambda model: [views.SweepView(model)],
}
_THEME = {
    "light": {"palette": {"primary": {"main": COLOURS["sapg"]}}},
    "dark": {"palette": {"primary": {"main": "#56B4E9"}}},
}
_PLOTS = {"--plot-height": "min(max(300px, 100vh - 400px), 110vw)"}  # what the tabs, buttons and table leave
_NARROW = 700  # pixels: the drawer would cover the truss
_PAGE_STYLE = {
    "& .header": {"background": "#15334a", "color": "#fff", "boxShadow": "none"},
    "& .MuiToolbar-root": {"minHeight": "46px"},
    "& .MuiLinearProgress-root": {"display": "none"},  # the busy indicator, which is switched off
    "& .title": {"whiteSpace": "nowrap", "fontSize": "min(24px, 5vw)"},
}
_NO_DRAWER = {"& .header [aria-label*='drawer']": {"display": "none"}}
_SWITCH_STYLE = {
    "& .MuiToggleButton-root": {
        "textTransform": "none",
        "padding": "2px 14px",
        "color": "#fff",
        "borderColor": "#fff6",
    },
    "&& .MuiToggleButton-root.Mui-selected": {"color": "#15334a !important", "background": "#fff !important"},
}


def _two_unknowns(model: TrussModel) -> Any:
    """It follows the tour. It is made with its scene, since a change could reach the browser before the view does."""

    def settings() -> Mapping[str, Any]:
        return SCENES[model.tour - 1].plane if model.tour else {}

    def follow(_: Any) -> None:
        if settings():
            view.restart(**settings())

    view = views.TwoUnknowns(**settings())
    model.param.watch(follow, "tour")
    return view


class _Tabs:
    """A tab is built when it is first opened, and draws only while it is open."""

    def __init__(self, model: TrussModel, on_opened: Callable[[], None]) -> None:
        self._model, self._on_opened = model, on_opened
        self._built: dict[str, tuple[Any, list[Any]]] = {}
        self.body = pn.Column(sizing_mode="stretch_width")
        sx = {
            "minHeight": 38,
            "& .MuiTab-root": {"textTransform": "none", "minHeight": 38, "minWidth": 70, "padding": "6px 14px"},
        }
        self.menu = pmui.TabMenu(
            items=list(TAB_NAMES.values()),
            active=list(TAB_NAMES).index(model.tab),
            variant="scrollable",
            sizing_mode="stretch_width",
            margin=(0, 10, 4, 10),
            sx=sx,
        )
        self.menu.param.watch(lambda event: setattr(model, "tab", list(TAB_NAMES)[event.new]), "active")

    def open(self, active: str | None) -> None:
        """None hides them all."""
        if active is not None:
            self.menu.active = list(TAB_NAMES).index(active)
        if active is not None and active not in self._built:
            parts = _TABS[active](self._model)
            self._built[active] = card_row(*parts), parts
            self.body.append(self._built[active][0])
        for name, (row, parts) in self._built.items():
            row.visible = name == active  # a figure that leaves the page and comes back has lost its click events
            for part in parts:
                if isinstance(part, View):
                    part.set_hidden(name != active)
        self._on_opened()


class _Learn:
    def __init__(self, model: TrussModel, link: BrowserLink) -> None:
        self._model, self._tabs = model, _Tabs(model, link.tab_opened)
        model.param.watch(lambda _: self.set_hidden(model.workspace != "learn"), "tab")
        self._views = [views.Controls(model), Messages(model), views.Playback(model), views.StatusTable(model)]
        self.sidebar, messages, *self._below = self._views
        self.layout = pn.Column(
            views.Tour(model),
            self._tabs.menu,
            messages,
            self._tabs.body,
            *self._below,
            sizing_mode="stretch_width",
            styles=_PLOTS,
        )

    def set_hidden(self, hidden: bool) -> None:
        self._tabs.open(None if hidden else self._model.tab)
        for view in self._views:
            view.set_hidden(hidden)
        for view in self._below:  # they are of the truss, and that tab has a problem of its own
            view.layout.visible = self._model.tab != "steps"


class _Design:
    sidebar = None

    def __init__(self, model: TrussModel, _: BrowserLink) -> None:
        self._views = [views.DesignWorkspace(model)]
        self.layout = pn.Column(*self._views, sizing_mode="stretch_width")

    def set_hidden(self, hidden: bool) -> None:
        for view in self._views:
            view.set_hidden(hidden)


def visit() -> Any:
    """A new model, set from the address, and its page."""
    pn.extension("tabulator")
    model = TrussModel()
    arguments = {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()}
    model.follow(urlencode(arguments))
    model.forget_past()

    Ticker.of(model).autostart = False  # the run waits for the page, so that the visitor sees it from the start
    pn.state.onload(model.open_to_class)
    pn.state.on_session_destroyed(lambda _: model.close())
    link = BrowserLink(model)
    main, sidebar = (
        pn.Column(link, sizing_mode="stretch_width", margin=(0, 10, 0, 0)),
        pn.Column(sizing_mode="stretch_width", margin=0),
    )
    switch = choice(model.param.workspace, {"learn": "Learn", "design": "Design"}, sx=_SWITCH_STYLE, margin=(0, 16))
    page = pmui.Page(
        title=TITLE,
        header=[switch],
        sidebar=[sidebar],
        main=[main],
        sidebar_width=310,
        sidebar_resizable=False,  # its handle cannot be reached by keyboard
        busy_indicator=None,
        theme_config=_THEME,
        sx=_PAGE_STYLE,
        template=loading_template(),
    )
    built: dict[str, _Learn | _Design] = {}

    def arrange(*_: Any) -> None:
        """A workspace is built when it is first opened."""
        if model.workspace not in built:
            built[model.workspace] = new = (_Learn if model.workspace == "learn" else _Design)(model, link)
            main.append(new.layout)
            sidebar.extend([new.sidebar] if new.sidebar else [])
        for name, workspace in built.items():
            workspace.layout.visible = name == model.workspace
            workspace.set_hidden(name != model.workspace)
        sidebar.visible = model.workspace == "learn"
        page.sx = _PAGE_STYLE | ({} if sidebar.visible else _NO_DRAWER)
        fit_drawer()

    def fit_drawer(*_: Any) -> None:
        page.sidebar_open = sidebar.visible and not 0 < link.line.width_seen < _NARROW

    arrange()
    model.param.watch(arrange, "workspace")
    link.line.param.watch(fit_drawer, "width_seen")
    link.line.dark = page.dark_theme
    page.param.watch(lambda event: link.line.param.update(dark=event.new), "dark_theme")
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
