"""Algorithm 1, and its theory on a problem whose constants are known."""

from typing import Any

import numpy as np
import panel as pn
import param
from bokeh.models import ColumnDataSource, LegendItem

from sapg_core import solve
from sapg_core.optimize import chebyshev_fit, eigenvalue_cone, lyapunov, lyapunov_allowance, theorem_bound

from ..parts.form import Form, choice, slider
from ..parts.style import BLUE, GREY, add_legend, caption, card_row, chart, figure_card, fill, heading, text
from .algorithm import typeset_algorithm

_PROBLEMS = {"chebyshev": ("Maximum of lines", chebyshev_fit), "cone": ("Double eigenvalue", eigenvalue_cone)}
_STEPS = 500
_LETTERS = (
    "It minimises a convex f over a convex set S, and Π projects onto S. For a truss, x is the bars' areas, f the "
    "worst compliance, and S the areas that fit the volume. Smoothing by μ rounds off the kinks of f."
)
_TO_TRY = (
    "Only z is projected. x and y are mixes of feasible points, so they are feasible too.",
    "On the paper's truss, raise L tenfold: the overshoot goes, and so does some speed.",
    "Raise mu0 and L together a hundredfold: the steps stay, but the smoothing now limits the accuracy.",
    "Under More settings, raise the subgradient step fourfold: it blows up for good. S-APG recovers from longer ones.",
    "Tick Extrapolating, and use Step: it leaves the feasible set at k = 2.",
    "Tick Adaptive: it finds mu and L by itself, for any load.",
)


class TheoryView(pn.viewable.Viewer):
    """It needs no TrussModel: a truss's L is tuned, not a true constant, so the theorem promises nothing there."""

    problem = param.Selector(default="chebyshev", objects=list(_PROBLEMS))
    mu0 = param.Number(1.0, bounds=(1e-6, 1e6), label="mu0 on this problem", doc="The bound holds for any value.")

    tips = param.Boolean(True, constant=True, doc="Whether to suggest what to try with the dashboard's controls.")

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        self._data = ColumnDataSource({key: [] for key in ("k", "energy", "ceiling", "error", "bound")}, name="theory")
        energy = self._chart("Lyapunov function", ("energy", "E(k)"), ("ceiling", "Lemma 1's ceiling"))
        error = self._chart("f − f*", ("error", "measured"), ("bound", "Theorem 1's bound"))
        self._verdict = text()
        self._controls = Form(bar=True)
        algorithm = text(typeset_algorithm())
        tips = "".join(f"<li>{tip}</li>" for tip in _TO_TRY)
        self.layout = pn.Column(
            card_row(
                figure_card(text(heading("Algorithm 1 (Nishioka and Kanno)") + caption(_LETTERS)), algorithm),
                figure_card(
                    text(
                        f'{heading("What to try")}<ul style="font-size:13px;margin:4px 0;padding-left:18px">{tips}</ul>'
                        if self.tips
                        else ""
                    )
                ),
            ),
            self._controls,
            card_row(figure_card(energy), figure_card(error)),
            self._verdict,
            sizing_mode="stretch_width",
        )
        self._draw()

    def __panel__(self) -> Any:
        return self.layout

    def _chart(self, label: str, measured: tuple[str, str], limit: tuple[str, str]) -> Any:
        plot = chart("iteration k", label, height=250)
        lines = {
            limit[1]: plot.line("k", limit[0], source=self._data, color=GREY, line_width=2, line_dash="dashed"),
            measured[1]: plot.line("k", measured[0], source=self._data, color=BLUE, line_width=2.5),
        }
        add_legend(plot, above=True).items = [LegendItem(label=name, renderers=[line]) for name, line in lines.items()]
        return plot

    @param.depends("problem", "mu0", watch=True)
    def _draw(self) -> None:
        names = {key: name for key, (name, _) in _PROBLEMS.items()}
        self._controls.show([choice(self.param.problem, names), slider(self.param.mu0, 1e-3, 1e3, log=True)])
        known = _PROBLEMS[self.problem][1]()
        run = solve(known, known.method(self.mu0), iterations=_STEPS, history="iterates")
        energy, bound = lyapunov(run, known.minimizer, known.beta), theorem_bound(run, known.minimizer, known.beta)
        ceiling = energy[0] + np.cumsum(lyapunov_allowance(run, known.beta))
        error = np.maximum(run.history.column("objective") - known.minimum, 1e-16)
        fill(
            self._data,
            k=np.arange(1, _STEPS + 1),
            energy=energy[1:],
            ceiling=ceiling[:-1],
            error=error[1:],
            bound=bound[1:],
        )
        self._verdict.object = caption(
            f"Here L = {known.L:.3g}, L′ = {known.L_prime:g} and beta = {known.beta:.3g} are true constants, "
            f"and the bound is at least {np.min(bound / error):.3g} times the error. "
            "A truss's L is tuned, so there the proven gap is the guarantee."
        )
        pn.io.push_notebook(self.layout)
