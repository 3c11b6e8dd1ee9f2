"""`design`: the lightest truss found that passes its checks and keeps its rules.

The way through is: `task` sorts the problem, `starts` offers layouts, `search` improves them within the `rules`,
`sizing` gives them sections, and `multistart` takes each start through all that. `incumbents` has the best ones
analysed. This file decides which rules give way.
"""

import threading
from collections.abc import Callable, Iterator

from ..analysis import RulesInForce, braced_as_needed
from ..errors import InputError, NumericalError, collect_warnings, warn
from ..limits import MAX_LAYOUT_MEMBERS, MAX_LAYOUT_NODES, require_within
from ..parallel import blas_threads
from ..truss import Problem
from .incumbents import Analysed, Incumbents
from .model import Specification
from .monitoring import Monitor, Stopped
from .multistart import WORTH_A_CHANGE, Multistart
from .outcome import Design, Rival
from .structure import Structure
from .task import Task, without_absent_bars


def design(
    problem: Problem,
    *,
    keep_layout: bool = False,
    callback: Callable[[str], object] | None = None,
    cancel: threading.Event | None = None,
) -> Design:
    """Choose members, node positions and sections that pass the problem's checks and keep its rules, with little mass.

    With `keep_layout`, the problem's own bars are sized and nothing else changes, so only the rules on sections apply.
    The volume limit plays no part. If nothing passes, the last attempt is returned: see `passes` and `conclusion`.
    `callback` gets a line of progress, up to ten times a second. Setting `cancel`, or Ctrl-C, returns the best so far.

    >>> truss = Truss([(0, 0), (0, 3), (4, 0)], [(0, 2), (1, 2)], supports={0: "xy", 1: "xy"}, youngs_modulus=2e11)
    >>> problem = Problem(truss, LoadCase(steady={2: (0, -5e4)}), checks=Checks(235e6, 235e6, section="chs"))
    >>> design(problem, keep_layout=True).passes
    True
    """
    if not isinstance(problem, Problem):
        raise InputError("design needs a truss Problem. Get one from load_problem or example.")
    if (checks := problem.checks) is None:
        raise InputError(
            "The problem has no checks. Give at least the allowed stresses, tension and compression: "
            'in JSON as "checks": {"tension": 250e6, "compression": 250e6}, or as rows of the settings table.'
        )
    if not (problem.load_cases or checks.frequencies):
        raise InputError("There is nothing to size for. Give a load case, or the least frequency among the checks.")
    if keep_layout:
        problem = without_absent_bars(problem)
        remedy = "Let design choose the layout, or simplify the truss first."
        require_within(len(problem.truss.nodes), MAX_LAYOUT_NODES, "nodes to size", remedy)
        require_within(len(problem.truss.bars), MAX_LAYOUT_MEMBERS, "members to size", remedy)
    Specification(problem).require_inside()
    rules = RulesInForce.of(problem).on_sections() if keep_layout else RulesInForce.of(problem)
    incumbents: list[Incumbents] = []
    with collect_warnings(), blas_threads(0):
        with Monitor(callback, cancel) as monitor:
            task = Task(problem, checks, monitor)

            def has_a_pass(rules: RulesInForce, *, quick: bool) -> bool:
                search = Multistart(task, rules)
                incumbents.append(search.incumbents)
                search.run(keep_layout=keep_layout, quick=quick)
                return bool(search.incumbents.passing)

            usual = RulesInForce.of(problem.replace(rules=None))
            _give_way(rules, usual, has_a_pass, quick_is_enough=keep_layout)
        if monitor.stopped and incumbents:
            incumbents[-1].finish()
        entries = next((each.passing for each in reversed(incumbents) if each.passing), None)
        entries = entries or [entry for each in incumbents for entry in each.entries][:1]
        if not entries:
            if monitor.stopped:
                raise Stopped("The search was stopped before it had a design. Let it run longer.")
            raise NumericalError(
                "No layout was found that is clear of being a mechanism. Try a coarser ground structure."
            )
        found = _outcome(task, rules, entries, keep_layout)
    for rule in found.rules:
        if not rule.applies and not keep_layout:
            warn(f"The rule {rule.name} is {rule}.")
    return found


def _give_way(
    rules: RulesInForce, usual: RulesInForce, has_a_pass: Callable[..., bool], *, quick_is_enough: bool
) -> None:
    """Search under all the rules. If nothing passes, and they are to blame, give up as few as will do."""
    if has_a_pass(rules, quick=False) or not rules.names:
        return
    bare = rules.without(*rules.names)
    if not has_a_pass(bare, quick=True) and not has_a_pass(bare, quick=False):
        return
    fewer = next((each for each in _relaxations(rules) if each.names and has_a_pass(each, quick=True)), bare)
    if not fewer.least_angle and usual.least_angle < rules.least_angle:  # the default is better than no limit at all
        milder = fewer._replace(least_angle=usual.least_angle)
        fewer = milder if has_a_pass(milder, quick=True) else fewer
    if not quick_is_enough:
        has_a_pass(fewer, quick=False)


def _relaxations(rules: RulesInForce) -> Iterator[RulesInForce]:
    """Defaults go before any stated rule does: each alone, and then ever more of them."""
    defaults = [name for name in rules.names if name not in rules.stated]
    stated = [name for name in rules.names if name in rules.stated]
    for names, gone in ((defaults, []), (stated, defaults)):
        if gone:
            yield from (rules.without(name) for name in names)
        yield from (rules.without(*gone, name) for name in names)
        yield from (rules.without(*gone, *names[:count]) for count in range(2, len(names) + 1))


def _outcome(task: Task, rules: RulesInForce, entries: list[Analysed], keep_layout: bool) -> Design:
    def rank(entry: Analysed) -> tuple[bool, float]:
        return not entry.passes, entry.mass * (WORTH_A_CHANGE if entry.source == "found" else 1)

    best = min(entries, key=rank)
    analysis = braced_as_needed(best.analysis, best.rules.symmetry)

    def rival(source: str) -> Rival | None:
        entry = min((each for each in entries if each.source == source and each.passes), key=rank, default=None)
        if entry is None or keep_layout:
            return None
        structure = Structure(analysis.problem if entry is best else entry.analysis.problem)
        return Rival(entry.name or "your own members, sized", structure)

    found = Design(
        analysis.problem,
        volume_bound=task.volume_bound(analysis.problem),
        stopped=task.monitor.stopped,
        rules=analysis.under_rules(rules),
        conventional=rival("conventional"),
        own=rival("own"),
        origin=best.name if best.source == "found" else "",
    )
    vars(found)["analysis"] = analysis  # it need not be made again
    return found
