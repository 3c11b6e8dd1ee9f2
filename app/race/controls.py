"""The controls of a race, as Panel's widgets: the main ones in sight, and the rest folded away."""

from collections.abc import Callable, Iterator
from typing import Any

import panel as pn

from sapg_core.running import METHODS, PROBLEMS, hint_of, is_built_in, profile_of, title_of

from ..limits import MAX_ITERATIONS
from ..parts import widgets
from ..parts.form import Form, field
from ..parts.style import caption, heading, text
from ..parts.view import View
from .declared import Declared, declared
from .inputs import OWN
from .methods import colour, in_order, live_methods, title
from .parameters import RUN

Sections = dict[str, Callable[[], Iterator[Any]]]

_LINK = "The address in your browser restores this problem, your edits and all settings."


class RaceControls(View):
    """`widgets` has each of them by its key, to link or to lay out elsewhere. One is made when it is first shown."""

    watched: tuple[str, ...] = ("statement", "revision", "error", *RUN)

    def build(self) -> Any:
        self.widgets: dict[str, Any] = {}
        self._parts: dict[object, Any] = {}
        self._opened = widgets.toggles(list(self._folds()))
        self._opened.param.watch(self.refresh, "value")
        return pn.Column(sizing_mode="stretch_width", margin=(3, 12))

    def draw(self) -> None:
        model, folds = self.model, self._folds()
        self._opened.options = list(folds)
        shown = [
            *self._main(),
            self._opened,
            *(one for name in folds if name in self._opened.value for one in folds[name]()),
        ]
        parts = [part for one in shown for part in getattr(one, "parts", [one])]
        if parts != list(self.layout):
            self.layout.objects = parts
        for name in self.widgets.keys() & set(model.param):  # the model may have refused a value
            self.widgets[name].value = getattr(model, name)

    def _main(self) -> Iterator[Any]:
        model = self.model
        yield from self._choosing()
        yield from (self._declared_widget(one) for one in declared(model.example) if not one.setting.advanced)
        yield self._method_boxes()
        yield from self._method_settings(advanced=False)
        yield from self._problem_variables()
        yield self._widget("iterations", start=1, end=MAX_ITERATIONS, log=True)
        if any(one.setting.key for one in declared(*model.methods)):
            wide = {"sizing_mode": "stretch_width", "margin": (4, 0, 1, 0)}
            yield self._part("suggest", lambda: widgets.button("Suggest mu0, L and steps", model.suggest, **wide))

    def _folds(self) -> Sections:
        return {"More settings": self._more_settings, "Share": self._sharing}

    def _choosing(self) -> Iterator[Any]:
        titles = {name: self._title(name) for name in self.model.param.example.objects}
        yield self._widget("example", options=widgets.options_of(titles))

    def _title(self, example: str) -> str:
        return "Your own" if example == OWN else title_of(PROBLEMS[example])

    def _method_boxes(self) -> Any:
        names = live_methods()
        titles, colours = ({name: look(name) for name in names} for look in (title, colour))
        boxes = self._part(tuple(names), lambda: widgets.check_boxes(self.model.param.methods, titles, colours))
        self.widgets["methods"] = boxes
        return boxes

    def _method_settings(self, *, advanced: bool) -> Iterator[Any]:
        shown = set()
        for name in in_order(self.model.methods):
            settings = [one for one in declared(name) if one.setting.advanced == advanced and one.key not in shown]
            shown |= {one.key for one in settings}
            if settings and not is_built_in(METHODS[name]):
                words = heading(title(name), colour(name)) + caption(hint_of(METHODS[name]))
                yield self._part(words, lambda words=words: text(words, margin=(6, 0, 0, 0)))
            yield from map(self._declared_widget, settings)

    def _problem_variables(self) -> Iterator[Any]:
        """Those that its type has, and that it does not declare."""
        return iter(())

    def _more_settings(self) -> Iterator[Any]:
        model = self.model
        yield from self._method_settings(advanced=True)
        yield from (self._declared_widget(one) for one in declared(model.example) if one.setting.advanced)
        if any(profile_of(METHODS[name]).tol for name in model.methods):
            yield self._widget("tol", start=1e-7, end=1e-1, log=True)
            yield self._widget("warm_start")
        yield self._widget("animate")

    def _sharing(self) -> Iterator[Any]:
        form = self._part("sharing", lambda: Form(margin=(0, 0, 8, 0)))
        form.show(self._sharing_fields())
        yield form

    def _sharing_fields(self) -> list[Any]:
        return [field("note", _LINK), field("link", "Copy the link", half=True)]

    def _declared_widget(self, one: Declared) -> Any:
        parameter, setting = self.model.settings[one.owner].param[one.name], one.setting
        unit = self._unit(setting.unit)
        look: dict[str, Any] = {"label": f"{setting.label} ({unit})" if unit else setting.label}
        if setting.kind in (int, float) and not setting.choices:
            look |= dict(zip(("start", "end"), parameter.get_soft_bounds(), strict=True), log=setting.log)
        if one.key not in self.widgets:  # the range of a log slider follows the problem
            parameter.owner.param.watch(self.refresh, one.name, what="softbounds")
        return self._widget(one.key, parameter, **look)

    def _unit(self, declared_unit: str) -> str:
        """One that is stated in the units of f and x is known only to some problems."""
        return "" if "{" in declared_unit else declared_unit

    def _widget(self, key: str, parameter: Any = None, **look: Any) -> Any:
        """The same widget each time, so that neither a drag nor the focus is lost."""
        parameter = self.model.param[key] if parameter is None else parameter
        is_shared = "." not in key  # any method's parameter will do for such a control
        made = self._part(key if is_shared else (key, parameter.owner), lambda: widgets.widget_for(parameter, **look))
        made.param.update({name: value for name, value in look.items() if value != getattr(made, name)})
        self.widgets[key] = made
        return made

    def _part(self, key: object, make: Callable[..., Any]) -> Any:
        if key not in self._parts:
            self._parts[key] = make()
        return self._parts[key]
