"""auto with steady loads and self-weight, against the same problem with its steady load as one more axis"""

from sapg_core import example, load_ellipse, solve
from tests.cases import STEADY, STEEL_WEIGHT, as_one_more_axis, cantilever

from .measure import header, in_turns, row


def heavy_cantilever(columns, rows):
    problem = cantilever(columns, rows)
    tip = problem.load_cases[0].nodes[0]
    return problem.replace(load_cases=load_ellipse(tip, 2.78e5, 7e4, steady={tip: (0, -1e5)}), **STEEL_WEIGHT)


def main():
    problems = {name: make() for name, (make, *_) in STEADY.items()}
    problems |= {f"example {name}": example(name) for name in ("footbridge", "roof", "crane")}
    problems |= {"cantilever 13 × 7": heavy_cantilever(13, 7), "cantilever 21 × 11": heavy_cantilever(21, 11)}
    header("case", "bars", "steps", "seconds to 1e-4", "ratio", "target")
    for name, problem in problems.items():
        plain = as_one_more_axis(problem)
        ours, theirs = in_turns((lambda p=problem: solve(p), 1), (lambda p=plain: solve(p), 1), rounds=4)
        row(name, f"{len(problem.truss.bars):,}", solve(problem).iterations, f"{ours:.2g}", f"{ours / theirs:.2f}", 2)
