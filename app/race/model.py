"""The model of a race: inputs in, results out. It has no widgets and no figures, and knows nothing of trusses."""

from typing import Any, ClassVar

from sapg_core.units import UNITLESS, Units

from .inputs import OWN
from .links import Links
from .playing import Playing
from .sweeps import Preset, SweepStudy


class RaceModel(Playing):
    """Methods side by side on any problem. Set parameters, then `run()` and read `results`.

    `problem` is a registered problem's name or settings, or any objective. The declared settings of a method or a
    problem are the parameters of `settings[name]`, and can be given here by name as well.

    Once a view shows the model, it is live: each change cancels the run under way and starts another.
    A faulty edit never raises. It shows in `error`, and `problem` stays the last good one.
    """

    sweep: Any = None

    _links_kind: ClassVar[type[Links]] = Links
    _sweep_presets: ClassVar[dict[str, Preset]] = {}

    def __init__(self, problem: Any = None, **values: Any) -> None:
        live = values.pop("live", False)
        super().__init__(problem, **values)
        self._links = self._links_kind(self._problems, self.param)
        self.sweep = SweepStudy(self, self._allowance, self._sweep_presets)
        self.param.watch(self._go_live, "live")
        self.live = live

    @property
    def link(self) -> str:
        """The query of an address that restores this model. Empty for an upload, which no link can carry."""
        return "" if self.example == OWN else self.changes

    @property
    def changes(self) -> str:
        """The same query. For an upload, it restores the model once that is open again."""
        return self._links.write(self._history.current, self.opened_with)

    def follow(self, link: str) -> list[str]:
        """Take on the state in a query. Every good value applies, and each bad one gets a message that names it."""
        self._offer_choices()
        inputs, faults = self._links.read(link.lstrip("?"), self._history.current)
        self._history.push(inputs)
        self._show(notes=faults)
        return faults

    def open_to_class(self) -> None:
        """Go live, sharing the first run with everyone who opens the same link."""
        self._share_first_run()
        self.live = True

    def record_for_class(self) -> None:
        """Compute the run that this model's link opens with, so that its visitors only play it."""
        self._share_first_run()
        self.run()

    @property
    def studies(self) -> list[Any]:
        """The other parts that work in the background. Each has a parameter `running`."""
        return [self.sweep]

    def poll(self) -> bool:
        return self.sweep.poll() | super().poll()

    def close(self) -> None:
        """End all of this model's work."""
        self.sweep.cancel()
        self.stop()

    @property
    def units(self) -> Units:
        return UNITLESS

    @property
    def objective_unit(self) -> str:
        """It is shown only if there are `units`."""
        return ""

    def _share_first_run(self) -> None:
        self._runs.shared_as = None if self.example == OWN else f"{type(self).__name__}?{self.link}"

    def _go_live(self, *_: Any) -> None:
        if self.live and not (self.results or self.running):
            self.start()
