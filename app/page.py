"""One visitor's page: the views, arranged."""

from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import urlencode

import panel as pn

from . import views
from .frame import frame
from .parts.form import Form, choice
from .parts.style import card_row
from .parts.view import Ticker, View
from .race.status import Messages
from .truss.browser import BrowserLink
from .truss.model import TrussModel
from .truss.parameters import TABS
from .truss.scenes import SCENES
from .truss.tour import Tour

TITLE = "SAPG Truss"

_TABS: dict[str, Callable[[TrussModel], list[Any]]] = {
    "optimise": lambda model: [views.TrussPlot(model), views.ConvergenceChart(model)],
    "optimise any": lambda model: [views.Picture(model), views.ConvergenceChart(model)],
    "compare": lambda model: [views.DesignComparison(model)],
    "inside": lambda model: [views.MethodInsight(model)],
    "theory": lambda _: [views.TheoryView()],
    "robustness": lambda model: [views.RobustnessPlot(model)],
    "modes": lambda model: [views.Vibration(model)],
    "bars": lambda model: [views.BarTable(model)],
    "sweeps": lambda model: [views.SweepView(model)],
}
# The variables are those of frame.html. A plot gets the height that the tabs, buttons and table leave.
_DRAWER = """:host {
  position: var(--drawer-place) !important; visibility: var(--drawer-visibility); z-index: 5; flex: none !important;
  width: var(--drawer-width); height: 100%; overflow: hidden auto; scrollbar-width: thin;
  background: var(--paper); box-shadow: 1px 0 #8884;
}"""
_MAIN = """:host {
  --plot-height: min(max(300px, 100vh - 390px), 110vw);
  flex: 1 1 0 !important; min-width: 0; height: 100%; padding: 4px 6px; overflow: hidden auto;
}
:host > * { flex: none !important; max-height: none !important; }"""
_IN_HEADER = """:host {
  position: fixed !important; top: 9px; left: min(200px, 46vw);
  color: #fff !important; --accent: #fff; --on-accent: #15334a;
}"""


class _Page(View):
    """A workspace or a tab is built when it is first opened, and draws only while it is open."""

    watched = ("workspace", "tab", "tour", "statement")

    def build(self) -> Any:
        model = self.model
        self._link, self._switch = BrowserLink(model), Form(bar=True, sizing_mode=None, margin=0)
        self._switch.stylesheets = [_IN_HEADER]
        self._menu = Form(bar=True, margin=(0, 10, 4, 10))
        self._drawer, self._main = (pn.Column(stylesheets=[style]) for style in (_DRAWER, _MAIN))
        self._parts: dict[str, tuple[Any, list[Any]]] = {}  # by name: its layout, and the views in that
        self._scene = 0
        self._place: object = None
        return pn.Row(self._switch, self._drawer, self._main, self._link, sizing_mode="stretch_both")

    def draw(self) -> None:
        model = self.model
        if (place := (model.workspace, model.tab, model.tour, model.is_truss)) == self._place:
            return
        self._place = place
        self._switch.show([choice(model.param.workspace, {"learn": "Learn", "design": "Design"})])
        self._switch.visible = model.is_truss
        titles = {name: tab.title for name, tab in TABS.items() if model.is_truss or not tab.needs_truss}
        self._menu.show([choice(model.param.tab, titles, type="tabs")])
        if model.workspace == "design":
            self._open([], ["design"])
        elif model.tab == "steps":  # it has a problem of its own, and the truss's controls would not apply
            self._follow_tour()
            self._open(["steps' controls"], ["tour", "menu", "steps"])
        else:
            tab = f"{model.tab} any" if f"{model.tab} any" in _TABS and not model.is_truss else model.tab
            self._open(["controls"], ["tour", "menu", "messages", tab, "playback", "status"])
        self._link.page_arranged()

    def _open(self, in_drawer: list[str], in_main: list[str]) -> None:
        """Parts stay where they are, shown or not: a figure that leaves the page and returns has lost its clicks."""
        for column, names in ((self._drawer, in_drawer), (self._main, in_main)):
            layouts, place = list(column), 0
            for layout in (self._part(name)[0] for name in names):
                if layout not in layouts:
                    layouts.insert(place, layout)
                place = layouts.index(layout) + 1
            if len(layouts) > len(column):
                column.objects = layouts
        for name, (layout, inside) in self._parts.items():
            layout.visible = name in in_drawer + in_main
            for view in inside:
                if isinstance(view, View):
                    view.set_hidden(not layout.visible)

    def _part(self, name: str) -> tuple[Any, list[Any]]:
        if name not in self._parts:
            self._parts[name] = self._new_part(name)
        return self._parts[name]

    def _new_part(self, name: str) -> tuple[Any, list[Any]]:
        if name in _TABS:
            cards = _TABS[name](self.model)
            return card_row(*cards), cards
        if name == "menu":
            return self._menu, []
        kinds = {
            "design": views.DesignWorkspace,
            "tour": Tour,
            "controls": views.Controls,
            "messages": Messages,
            "playback": views.Playback,
            "status": views.StatusTable,
        }
        view = kinds[name](self.model)
        return view.layout, [view]

    def _follow_tour(self) -> None:
        settings = SCENES[self.model.tour - 1].plane if self.model.tour else {}
        if "steps" not in self._parts:
            self._plane = views.TwoUnknowns(**settings)
            self._parts |= {"steps": (self._plane.figures, []), "steps' controls": (self._plane.controls, [])}
        elif settings and self.model.tour != self._scene:
            self._plane.restart(**settings)
        self._scene = self.model.tour


def _prepare_document() -> None:
    pn.extension()
    pn.config.theme = "default"  # the browser has the theme; Panel would take `theme=dark` for its own
    pn.state.curdoc.template = frame()


def stand_in() -> Any:
    """The least page that has the same HTML as a visitor's: the same frame, and parts that need the same scripts."""
    _prepare_document()
    return pn.Row(Form(), pn.widgets.Button())


def visit(faults: Sequence[str] = ()) -> Any:
    """A new model, set from the address, and its page. `faults` are those of the files that the server was given."""
    _prepare_document()
    model = TrussModel()
    arguments = {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()}
    model.follow(urlencode(arguments))
    model.forget_past()
    model.notes = [*faults, *model.notes]

    Ticker.of(model).autostart = False  # the run waits for the page, so that the visitor sees it from the start
    pn.state.onload(model.open_to_class)
    pn.state.on_session_destroyed(lambda _: model.close())
    return _Page(model).layout
