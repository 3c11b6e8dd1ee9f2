"""The homework's checks pass every right solution and no faulty one, and never name the wrong mistake."""

import inspect
import itertools
import math
import re
import runpy
import sys

import nbformat
import numpy as np
import pytest
import scipy.optimize
import scipy.special
from nbclient import NotebookClient

from notebooks.homework import checks
from tests.browsing import ROOT

HOMEWORK = ROOT / "notebooks" / "homework"
SOLUTIONS = runpy.run_path(str(HOMEWORK / "solutions" / "solutions.py"))

# Right solutions, written unlike the model ones, into which the faults below are put.
SOFT_MAX = """
def soft_max(v, mu):
    n = len(v)
    top = np.max(v)
    e = np.exp((v - top) / mu)
    value = top + mu * np.log(np.sum(e) / n)
    grad = e / np.sum(e)
    return value, grad
"""
PROJECT = """
def project(x, l, V, xmin):
    u = np.maximum(x, xmin)
    if l @ u <= V:
        return u
    lo, hi = 0, max(x / l)
    for i in range(80):
        p = (lo + hi) / 2
        u = np.maximum(x - p * l, xmin)
        if l @ u > V:
            lo = p
        else:
            hi = p
    return u
"""
S_APG = """
def s_apg(gradient, project, start, mu0, L, steps):
    x = start.copy()
    z = start.copy()
    a = 0
    for k in range(steps):
        mu = mu0 / (k + 1)
        Lk = L / mu
        a = (1 + math.sqrt(4 * a**2 + 1)) / 2
        y = (1 - 1/a) * x + z / a
        g = gradient(y, mu)
        z_new = project(z - a / Lk * g)
        x = (1 - 1/a) * x + z_new / a
        z = z_new
    return x
"""

# The edits, what the feedback must show, and the mistake that it must name: None where it cannot tell.
SOFT_MAX_FAULTS = {
    "sum": ({"(e) / n": "(e)"}, "the value is", "the sum of the terms"),
    "two values": ({"len(v)": "2"}, "the value is", "sum by 2"),
    "three values": ({"len(v)": "3"}, r"\[-0.7, -2\].*the value is", None),
    "n outside the log": ({"(np.sum(e) / n)": "(np.sum(e)) / n"}, "the value is", None),
    "log n without mu": ({"(np.sum(e) / n)": "(np.sum(e)) - np.log(n)"}, "the value is", None),
    "top lost": ({"top + mu": "mu"}, "the value is", "add it back"),
    "top times mu": ({"top + mu": "mu * top + mu"}, "the value is", None),
    "no mu before the log": ({"mu * np.log": "np.log"}, "the value is", "before the logarithm"),
    "log10": ({"np.log": "np.log10"}, "the value is", "base 10"),
    "no mu inside": ({"top) / mu": "top)"}, "the value is", "value's exponents"),
    "times mu": ({"top) / mu": "top) * mu"}, "the value is", None),
    "brackets": ({"(v - top) / mu": "v - top / mu"}, "the value is", None),
    "soft minimum": ({"(v - top)": "(top - v)"}, "the value is", None),
    "no shift": ({"np.max(v)": "0"}, "value is inf", None),
    "shift by the first": ({"np.max(v)": "v[0]"}, "value is inf", None),
    "shift by the mean": ({"np.max(v)": "np.mean(v)"}, "value is inf", None),
    "shift by the size": ({"np.max(v)": "np.max(np.abs(v))"}, "value is -inf", None),
    "math overflows": ({"np.max(v)": "0", "np.exp(": "np.vectorize(math.exp)("}, "it overflows", None),
    "clipped": ({"np.max(v)": "0", "(v - top) / mu": "np.clip(v / mu, -700, 700)"}, "mu = 0.0001, the value", None),
    "in place": ({"e = np.exp((v - top) / mu)": "v -= top; e = np.exp(v / mu)"}, "changes an array", None),
    "raw terms": ({"e / np.sum(e)": "e"}, "the gradient is", "not divided by their sum"),
    "over the mean": ({"e / np.sum(e)": "e / np.mean(e)"}, "the gradient is", "n times too large"),
    "half a chain rule": ({"e / np.sum(e)": "e / np.sum(e) / mu"}, "the gradient is", "factor 1 / mu"),
    "unit length": ({"e / np.sum(e)": "e / np.linalg.norm(e)"}, "the gradient is", None),
    "argmax": ({"e / np.sum(e)": "np.eye(n)[np.argmax(v)]"}, "the gradient is", "subgradient"),
    "gradient unshifted": ({"e / np.sum(e)": "np.exp(v / mu) / np.exp(v / mu).sum()"}, r"gradient is \[nan", None),
    "swapped": ({"value, grad": "grad, value"}, "return two things", None),
    "value alone": ({"value, grad": "value"}, "return two things", None),
    "sum, and top lost": ({"(e) / n": "(e)", "top + mu": "mu"}, "the value is", None),
    "sum, and raw terms": ({"(e) / n": "(e)", "e / np.sum(e)": "e"}, "the value is", "the sum of the terms"),
    "ties counted once": ({"np.sum(e) / n": "(1 + np.sum(e[v != top])) / n"}, r"1.5, -1.1, 1.5.*the value is", None),
    "sorted": ({"n = len(v)": "n = len(v); v = np.sort(v)"}, "the gradient is", None),
    "guarded mu": ({"top) / mu": "top) / (mu + 1e-12)"}, "mu = 1e-07, the value is", None),
    "weighted mean": ({"top + mu * np.log(np.sum(e) / n)": "e @ v / np.sum(e)"}, "the value is", None),
    "hard if mu is small": ({"value, grad": "(top if mu < 1e-8 else value), grad"}, "mu = 2e-15, the value", None),
}
SEARCH = PROJECT[PROJECT.index("lo, hi") :]
PASSES = """free = x > xmin
    for _ in range(4):
        p = (l[free] @ x[free] + xmin * l[~free].sum() - V) / (l[free] @ l[free])
        free = x - p * l > xmin
    return np.maximum(x - p * l, xmin)"""
PROJECT_FAULTS = {
    "floor alone": ({SEARCH: "return u"}, "over the limit", "ignored the volume"),
    "scaled": ({SEARCH: "return u * V / (l @ u)"}, "the result is", "scaled the areas"),
    "scaled, then floored": ({SEARCH: "return np.maximum(u * V / (l @ u), xmin)"}, "the result is", None),
    "always scaled": ({"return u\n    lo": "return u * V / (l @ u)\n    lo"}, "feasible already", None),
    "one move": (
        {SEARCH: "return np.maximum(x - max(l @ x - V, 0) / (l @ l) * l, xmin)"},
        "over the limit",
        "floor afterwards",
    ),
    "equality": ({"l @ u <= V": "False", "0, max": "-100, max"}, "feasible already", "used up"),
    "tested before the floor": ({"l @ u <= V": "l @ x <= V"}, "over the limit", None),
    "returns x": ({"return u\n    lo": "return x\n    lo"}, "under the floor", None),
    "price without lengths": ({"p * l": "p", "x / l": "x"}, "the result is", "the same area"),
    "price over lengths": ({"p * l": "p / l", "x / l": "x * l"}, "the result is", None),
    "floor of zero": ({", xmin)\n": ", 0)\n"}, "under the floor", "floor were 0"),
    "halves swapped": ({"u > V": "u < V"}, "the result is", None),
    "plus": ({"x - p": "x + p"}, "over the limit", None),
    "bracket of 1": ({"max(x / l)": "1"}, "over the limit", None),
    "bracket of a million": ({"max(x / l)": "1e6"}, r"2e\+08.*over the limit", None),
    "bracket without lengths": ({"max(x / l)": "max(x)"}, "over the limit", None),
    "ten halvings": ({"range(80)": "range(10)"}, "the result is", None),
    "returns in the loop": ({"hi = p\n    return": "hi = p\n        return"}, "the result is", None),
    "finer than floats": ({"for i in range(80)": "while hi - lo > 1e-12"}, r"2e\+08.*stopped", None),
    "floors x itself": ({"u = np.maximum(x, xmin)": "x[x < xmin] = xmin; u = x"}, "changes an array", None),
    "returns the price": ({"p\n    return u": "p\n    return p"}, "one area for each bar", None),
    "no lengths, and no floor": ({"p * l": "p", "x / l": "x", ", xmin)\n": ", 0)\n"}, "the result is", None),
    "four passes": ({SEARCH: PASSES}, "over the limit", None),
    "slack": ({"l @ u <= V": "l @ u <= V + 1e-4"}, "0.10001, which is over the limit", None),
    "mirrored": ({"u = np.maximum(x, xmin)": "x = np.abs(x); u = np.maximum(x, xmin)"}, "the result is", None),
    "thin bars dropped": ({"p\n    return u": "p\n    return np.where(u > 1e-7, u, 0)"}, "under the floor", None),
    "bracket of the longest": ({"max(x / l)": "max(x) / max(l)"}, "over the limit", None),
}
NEXT_A = "(1 + math.sqrt(4 * a**2 + 1)) / 2"
Y, X = "y = (1 - 1/a) * x + z / a", "x = (1 - 1/a) * x + z_new / a"
EXTRAPOLATING = {
    "a = 0": "a = 0; last = x; old = 1",
    Y: "y = x + (old - 1) / a * (x - last); last = x; old = a",
    "z - a / Lk * g": "y - g / Lk",
    X: "x = z_new",
}
WATCHED = {"z = z_new": "z = z_new; size = np.linalg.norm(gradient(x, mu))"}
S_APG_FAULTS = {
    "fixed mu": ({"mu0 / (k + 1)": "mu0"}, "k = 1, the mu .* is 0.7, and should be 0.35", "stayed at mu0"),
    "root of k": ({"(k + 1)": "(k + 1) ** 0.5"}, "k = 1, the mu", "√"),
    "halved mu": ({"(k + 1)": "2**k"}, "k = 2, the mu", None),
    "mu0 overwritten": ({"mu = mu0 /": "mu = mu0 = mu0 /"}, "k = 2, the mu", "the last mu"),
    "mu by steps": ({"(k + 1)": "steps"}, "k = 0, the mu", None),
    "least mu": ({"mu0 / (k + 1)": "max(mu0 / (k + 1), 1e-6)"}, "k = 400, the mu", None),
    "mu0 to the gradient": ({"(y, mu)": "(y, mu0)"}, "k = 1, the mu", None),
    "over k": ({"(k + 1)": "k"}, "divides by zero, at line 7", None),
    "from 1": ({"range(steps)": "range(1, steps + 1)"}, "k = 0, the mu", "k starts at 1"),
    "one short": ({"range(steps)": "range(steps - 1)"}, "k = 0, it asks for no", "too few"),
    "one over": ({"range(steps)": "range(steps + 1)"}, "2 gradients, and should ask for 1", "too many"),
    "from 1, and one short": ({"range(steps)": "range(1, steps)"}, "k = 0, it asks for no", None),
    "L times mu": ({"L / mu": "L * mu"}, "k = 0, z before.*a / L_k", r"a / \(L mu\)"),
    "plain L": ({"a / Lk": "a / L"}, "k = 0, z before.*a / L_k, is 0.33333, and should be 0.23333", "a / L, and"),
    "L over mu0": ({"L / mu": "L / mu0"}, "k = 1, z before.*a / L_k", None),
    "times Lk": ({"a / Lk": "a * Lk"}, "k = 0, z before.*a / L_k", None),
    "over a": ({"a / Lk": "1 / (a * Lk)"}, "k = 1, z before.*a / L_k", None),
    "no a": ({"a / Lk": "1 / Lk"}, "k = 1, z before.*a / L_k", "lacked the factor a"),
    "a from 1": ({"a = 0": "a = 1"}, "k = 0, a,.* is 1.618, and should be 1", "started at 1"),
    "a not squared": ({"a**2": "a"}, "k = 2, a,", "not squared"),
    "a doubled": ({"a**2": "a*2"}, "k = 1, a,", None),
    "4 squared too": ({"4 * a**2": "(4 * a)**2"}, "k = 1, a,", None),
    "half the root": ({NEXT_A: "1 + math.sqrt(4 * a**2 + 1) / 2"}, "k = 0, a,.* is 1.5,", None),
    "a from k": ({NEXT_A: "(k + 2) / 2"}, "k = 1, a,.* is 1.5, and should be 1.618", None),
    "a not kept": ({"a**2": "0**2"}, "k = 1, a,", "stayed at 1"),
    "old a in the step": ({"Lk = L / mu": "Lk = L / mu; old = a", "a / Lk": "old / Lk"}, "k = 0, z before", None),
    "at x": ({"gradient(y,": "gradient(x,"}, "k = 2, y,", "taken at x"),
    "at z": ({"gradient(y,": "gradient(z,"}, "k = 2, y,", "taken at z"),
    "at the start": ({"gradient(y,": "gradient(start,"}, "k = 1, y,", None),
    "y swapped": ({Y: "y = (1 - 1/a) * z + x / a"}, "k = 2, y,", "weights in y"),
    "y without brackets": ({Y: "y = 1 - 1/a * x + z / a"}, "k = 0, y,", None),
    "uphill": ({"z - a": "z + a"}, "k = 0, z before", "uphill"),
    "from y": ({"(z - a": "(y - a"}, "k = 2, z before", "started from y"),
    "from x": ({"(z - a": "(x - a"}, "k = 2, z before", "started from x"),
    "normalised": ({"* g)": "* g / np.linalg.norm(g))"}, "k = 0, z before", None),
    "not projected": ({"= project(": "= ("}, "k = 0, nothing is projected", "never projected"),
    "projected too soon": ({"project(z - a / Lk * g)": "project(z) - a / Lk * g"}, "k = 0, z before", None),
    "x projected instead": ({"= project(": "= (", X: f"x = project({X[4:]})"}, "k = 1, y,", None),
    "old z in x": ({"z_new / a": "z / a"}, "k = 0, the x that", "the old z"),
    "z not kept": ({"z = z_new": "pass"}, "k = 1, y,", None),
    "y in x": ({X: "x = (1 - 1/a) * y + z_new / a"}, "k = 2, the x that", "mixed from y"),
    "x is z": ({X: "x = z_new"}, "k = 1, the x that", None),
    "returns z": ({"return x": "return z"}, "k = 1, the x that", "returned z"),
    "returns y": ({"return x": "return y"}, "k = 0, the x that", "returned y"),
    "returns both": ({"return x": "return x, z"}, "the last x alone", None),
    "returns nothing": ({"return x": "pass"}, "the last x alone", None),
    "returns in the loop": ({"    return x": "        return x"}, "k = 1, it asks for no", None),
    "stops early": ({"z = z_new": "z = z_new\n        if np.abs(x - y).max() < 1e-7: break"}, "asks for no", None),
    "writes into the start": ({"x = start.copy()": "x = start", X: f"x[:] = {X[4:]}"}, "changes an array", None),
    "x and z one array": (
        {"z = start.copy()": "z = x", X: f"x[:] = {X[4:]}", "z = z_new": "z[:] = z_new"},
        "k = 1, the x that",
        None,
    ),
    "both mixes swapped": ({Y: "y = (1 - 1/a) * z + x / a", X: "x = (1 - 1/a) * z_new + x / a"}, "k = 0, the x", None),
    "Nesterov's method": (EXTRAPOLATING, "k = 1, z before", None),
    "stale Lk": ({"L / mu": "L / (mu0 / max(k, 1))"}, "k = 1, z before.*a / L_k", None),
    "L overwritten": ({"Lk = L / mu": "Lk = L = L / mu"}, "k = 1, z before.*a / L_k", None),
    "z from zero": ({"z = start.copy()": "z = np.zeros_like(start)"}, "k = 0, y,", None),
    "a rounded down": ({"1)) / 2": "1)) // 2"}, "k = 1, a,", "stayed at 1"),
    "watched, and no a": (WATCHED | {"a / Lk": "1 / Lk"}, "k = 1, z before", "lacked the factor a"),
    "watched first, and returns z": ({"g = ": "gradient(x, mu0); g = ", "return x": "return z"}, "the x that", "ed z"),
    "restarts": ({"z = z_new": "z = z_new\n        if k % 100 == 99: a = 0"}, "k = 100, a,", None),
    "restarts uphill": ({X: f"old = x; {X}\n        if g @ (x - old) > 0: a = 0"}, "k = 7, a,", None),
    "gradient clipped": ({"* g)": "* np.clip(g, -100, 100))"}, "k = 0, z before", None),
    "step capped": ({"a / Lk": "min(a / Lk, 10)"}, "k = 0, z before", None),
    "stops if flat": ({"z_new = ": "if np.linalg.norm(g) < 1e-6: break\n        z_new = "}, "nothing is proj", None),
}
FAULTS = {SOFT_MAX: SOFT_MAX_FAULTS, PROJECT: PROJECT_FAULTS, S_APG: S_APG_FAULTS}


def edited(source, *edits):
    for right, wrong in itertools.chain.from_iterable(edit.items() for edit in edits):
        assert right in source
        source = source.replace(right, wrong)
    return source


RIGHT = {
    "plain soft_max": SOFT_MAX,
    "plain project": PROJECT,
    "plain s_apg": S_APG,
    **{f"model {name}": inspect.getsource(SOLUTIONS[name]) for name in ("soft_max", "project", "s_apg")},
    "by SciPy": """
def soft_max(v, mu):
    return [mu * (scipy.special.logsumexp(v / mu) - np.log(v.size)), scipy.special.softmax(v / mu)]
""",
    "in lists": """
def soft_max(v, mu):
    terms = [math.exp(t / mu - max(v) / mu) for t in v]
    return max(v) + mu * math.log(sum(terms)) - mu * math.log(len(v)), [t / sum(terms) for t in terms]
""",
    "by a root finder": edited(
        PROJECT,
        {
            SEARCH: """p = scipy.optimize.brentq(lambda p: l @ np.maximum(x - p * l, xmin) - V, 0, max(x / l))
    return list(np.clip(x - p * l, xmin, None))"""
        },
    ),
    "by active sets": edited(
        PROJECT,
        {
            SEARCH: """free = x > xmin
    while True:
        p = (l[free] @ x[free] + xmin * l[~free].sum() - V) / (l[free] @ l[free])
        if (x - p * l)[free].min() >= xmin:
            return np.where(free, x - p * l, xmin)
        free &= x - p * l > xmin"""
        },
    ),
    "to a relative tolerance": edited(PROJECT, {"for i in range(80)": "while hi - lo > 1e-12 * hi"}),
    "k from 1": edited(S_APG, {"range(steps)": "range(1, steps + 1)", "(k + 1)": "k"}),
    "in place": edited(S_APG, {X: "x += (z_new - x) / a", "z_new = project(z - a / Lk * g)": (
        "g *= a / Lk; z -= g; z_new = project(z)"
    )}),
    "by keyword": edited(S_APG, {"(y, mu)": "(y=y, mu=mu)", "return x": "return x.tolist()"}),
    "start projected": edited(S_APG, {"start.copy()": "project(start)"}),
    "gradient twice": edited(S_APG, {"* g)": "* gradient(y, mu))"}),
    "gradient watched": edited(S_APG, WATCHED),
    "all projected": edited(S_APG, {Y: f"y = project({Y[4:]})", X: f"x = project({X[4:]})"}),
    "by weights": """
def s_apg(gradient, project, start, mu0, L, steps):
    xs, zs, t = [start], [start], 1.0
    while len(xs) <= steps:
        mu = mu0 / len(xs)
        zs.append(project(zs[-1] - gradient(xs[-1] + t * (zs[-1] - xs[-1]), mu) * mu / (t * L)))
        xs.append(xs[-1] + t * (zs[-1] - xs[-1]))
        t = (np.sqrt(t**4 + 4 * t**2) - t**2) / 2
    return xs[-1]
""",
}  # fmt: skip


def marked(source):
    name, names = re.search(r"def (\w+)", source)[1], {"np": np, "math": math, "scipy": scipy}
    exec(source, names)
    return getattr(checks, f"check_{name}")(names[name])


@pytest.mark.parametrize("style", RIGHT)
def test_a_right_solution_passes_in_any_style(style):
    feedback = marked(RIGHT[style])
    assert feedback.passes, feedback
    assert ("only z needs projecting" in feedback.text) == (style == "all projected")


@pytest.mark.parametrize(
    ("source", "edits", "shown", "mistake"),
    [pytest.param(source, *fault, id=name) for source, faults in FAULTS.items() for name, fault in faults.items()],
)
def test_a_faulty_solution_is_shown_its_first_difference_and_no_wrong_cause(source, edits, shown, mistake):
    feedback = marked(edited(source, edits))
    assert not feedback.passes and re.search(shown, feedback.text), feedback
    if mistake:
        assert re.search(f"behaves as if .*{mistake}", feedback.text), feedback
    else:
        assert feedback.mistake is None and "as if" not in feedback.text, feedback


# One for each line of the algorithm, so that neither of a pair can hide the other.
PAIRED = ("fixed mu", "plain L", "a not squared", "at z", "from x", "not projected", "y in x", "one over")


@pytest.mark.parametrize("pair", list(itertools.combinations(PAIRED, 2)), ids=" and ".join)
def test_two_known_mistakes_together_are_not_taken_for_one(pair):
    feedback = marked(edited(S_APG, *(S_APG_FAULTS[name][0] for name in reversed(pair))))
    assert not feedback.passes and feedback.mistake is None, feedback
    assert re.search(r"at k = \d|should ask for", feedback.text), feedback


def test_each_known_mistake_of_the_method_can_be_told_from_the_others():
    for words, method in checks.method._METHOD_MISTAKES.items():
        assert checks.check_s_apg(method).mistake == words


def test_a_students_own_error_keeps_its_traceback_and_the_debugger_is_left_alone():
    tracer = sys.gettrace()
    with pytest.raises(NameError, match="Lk"):
        marked(edited(S_APG, {"Lk = L / mu": "pass"}))
    assert sys.gettrace() is tracer


def printed(notebook, folder=HOMEWORK):
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder}}).execute()
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
    return "\n".join(output.get("text") or output.data["text/plain"] for output in outputs)


def test_the_notebook_gives_nothing_away_and_reaches_the_papers_optimum_once_solved():
    notebook = nbformat.read(HOMEWORK / "write-the-method.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    assert printed(notebook).count("Not yet: write the function") == 3
    for cell in notebook.cells:
        if "raise NotImplementedError" in cell.source:
            cell.source = inspect.getsource(SOLUTIONS[re.match(r"def (\w+)", cell.source)[1]])
    text = printed(notebook)
    assert text.count("Right:") == 3
    assert float(re.search(r"after 1000 steps.* = (\S+)", text)[1]) == pytest.approx(4e-4, rel=0.3)


def test_the_model_answers_hold_and_answer_the_questions_as_they_are_set():
    answers = nbformat.read(HOMEWORK / "solutions" / "model-answers.ipynb", as_version=4)
    homework = nbformat.read(HOMEWORK / "write-the-method.ipynb", as_version=4)
    questions = re.findall(r"(?m)^\d\. (.*)", homework.cells[-1].source)
    assert questions and questions == re.findall(r"(?m)^\*([^*].*)\*$", "\n".join(c.source for c in answers.cells))
    assert not any(cell.get("outputs") for cell in answers.cells)
    assert "r = 2.0" in printed(answers, HOMEWORK / "solutions")  # its cells assert the other figures


def test_the_readme_links_every_notebook_and_quotes_real_feedback():
    folder = HOMEWORK.parent
    text = (folder / "README.md").read_text()
    notebooks = {path for path in folder.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts}
    linked = {folder / target for target in re.findall(r"\]\((.*?)\)", text)}
    assert linked == notebooks | {HOMEWORK / "solutions" / "solutions.py"}
    assert repr(marked(edited(S_APG, S_APG_FAULTS["fixed mu"][0]))) in text
