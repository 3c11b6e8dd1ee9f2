"""adaptive against S-APG with suggested settings"""

from sapg_core import EXAMPLES, example, solve, start_run, suggest_settings

from .measure import header, row


def main():
    header("example", "bars", "suggested S-APG", "adaptive", "after 2,000 steps", "its proven gap")
    for name in EXAMPLES:
        problem = example(name)
        optimum = solve(problem, tol=1e-7).lower_bound
        tuned, run = solve(problem, suggest_settings(problem).sapg), start_run(problem, "adaptive", iterations=2000)
        while run.result().factorizations < 3990:
            run.advance(2)
        run.refresh()
        equal = run.result()
        run.advance()
        errors = (f"{result.objective / optimum - 1:.1e}" for result in (tuned, equal, run.result()))
        row(name, f"{len(problem.truss.bars):,}", *errors, f"{run.result().gap:.0e}")
