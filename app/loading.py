"""What a visitor sees in the seconds that their page takes to build: the paper's run, as a loop of still pictures."""

from functools import cache

from sapg_core import example, solve
from sapg_core.drawing import sketch

_ITERATIONS = (0, 3, 4, 5, 6, 8, 10, 13, 16, 20, 26, 34, 45, 60, 90, 150)

# Only opacity changes, which a browser animates even while its scripts are busy. Each of 16 frames has 0.2 s.
_STYLE = """
#loader { display: flex; background: #15334a !important; color: #fff; font: 16px sans-serif; text-align: center; }
#loader .spinner { width: auto; height: auto; border: 0; animation: none; }
.reel { display: grid; width: min(520px, 86vw); margin: 16px auto; border-radius: 8px; background: #fff; }
.reel div { grid-area: 1 / 1; padding: 6px; opacity: 0; animation: show 3.2s step-end infinite; }
.reel svg { display: block; width: 100%; height: auto; max-height: 60vh; }
.reel text { display: none; }
#loader #loader-error { background: #fff; }
@keyframes show { 0% { opacity: 1 } 6.25%, 100% { opacity: 0 } }
"""


@cache
def loading_template() -> str:
    """The page's template, with this in place of its spinner."""
    problem = example("paper")
    history = solve(problem, "sapg", iterations=_ITERATIONS[-1], history="iterates").history
    frames = "".join(
        f'<div style="animation-delay:{index / 5}s">{sketch(problem.truss, problem.load_cases, history[k].x, "")}</div>'
        for index, k in enumerate(_ITERATIONS)
    )
    return (
        f'{{% extends "base.html" %}}{{% block loader %}}{{% raw %}}<style>{_STYLE}</style><div id="loader">'
        f'<div class="spinner"><b>SAPG Truss is loading</b><div class="reel" aria-hidden="true">{frames}</div>'
        'Meanwhile, this is S-APG on the truss of its paper.</div><div id="loader-error"></div></div>'
        "{% endraw %}{% endblock %}"
    )
