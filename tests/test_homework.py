"""The homework's solutions pass its checks, and each usual mistake is named."""

import inspect
import re
import runpy

import nbformat
import pytest
from nbclient import NotebookClient

from tests.browsing import ROOT

HOMEWORK = ROOT / "notebooks" / "homework"
CHECKS = runpy.run_path(str(HOMEWORK / "checks.py"))
SOLUTIONS = runpy.run_path(str(HOMEWORK / "solutions" / "solutions.py"))
NAMES = ("soft_max", "project", "s_apg")

MIX = "(1 - 1 / a) * x + z / a"
MISTAKES = [
    ("soft_max", "terms.mean()", "terms.sum()", "not their sum"),
    ("soft_max", "largest + mu *", "mu *", "did not add it back"),
    ("soft_max", "+ mu * np.log", "+ np.log", "factor mu"),
    ("soft_max", "largest) / mu)", "largest))", "divided by mu"),
    ("soft_max", "values.max()", "0", "overflows"),
    ("soft_max", "values.max()", "values[0]", "overflows once"),
    ("soft_max", "values.max()", "values.mean()", "overflows once mu"),
    ("soft_max", "terms.mean()", "terms.sum() / 2", "divide the sum by 2"),
    (
        "soft_max",
        "terms = np.exp((values - largest) /",
        "values -= largest; terms = np.exp(values /",
        "changes the val",
    ),
    ("soft_max", "terms / terms.sum()", "terms", "add up to 1"),
    ("soft_max", "terms / terms.sum()", "1.0 * (values == largest)", "subgradient"),
    ("soft_max", "terms / terms.sum()", "np.exp(values) / np.exp(values).sum()", "not the slope"),
    ("soft_max", ", terms / terms.sum()", "", "return two things"),
    ("project", "return at(0)", "return x * volume / (lengths @ x)", "feasible already"),
    ("project", "return at(high)", "return at(0) * volume / (lengths @ at(0))", "scaling"),
    ("project", "price * lengths", "price", "in proportion to its length"),
    ("project", "x - price * lengths, floor", "x - price * lengths, 0", "under the floor"),
    ("project", "return at(high)", "return at((lengths @ x - volume) / (lengths @ lengths))", "too much volume"),
    ("project", "np.max((x - floor) / lengths)", "1000", "let the search reach"),
    ("project", "np.max((x - floor) / lengths)", "x.max()", "let the search reach a"),
    ("project", "at(middle) > volume", "at(middle) < volume", "ends on the floor|too much volume"),
    ("project", "range(100)", "range(8)", "Search longer"),
    ("project", "return at(high)", "x[:] = at(high); return x", "Work on a copy"),
    ("s_apg", "mu0 / (k + 1)", "mu0", "mu does not shrink"),
    ("s_apg", "mu0 / (k + 1)", "mu0 / np.sqrt(k + 1)", r"should be mu0 / \(k \+ 1\)"),
    ("s_apg", "mu0 / (k + 1)", "mu0 / k", "divides by zero"),
    ("s_apg", "gradient(y, mu)", "gradient(x, mu)", "taken at x"),
    ("s_apg", "gradient(y, mu)", "gradient(z, mu)", "taken at z"),
    ("s_apg", f"y = {MIX}", "y = x + 9 * (x - start)", "outside the set"),
    ("s_apg", f"y = {MIX}", "y = x / a + (1 - 1 / a) * z", "weight 1 / a"),
    ("s_apg", "z - a * mu", "z - mu", "lacks the factor a"),
    ("s_apg", "z - a * mu", "z - a", "needs L / mu"),
    ("s_apg", "z - a * mu", "z + a * mu", "uphill"),
    ("s_apg", "project(z -", "project(y -", "starts from y"),
    ("s_apg", "z = project(", "z = (", "z is not projected"),
    ("s_apg", f"x = {MIX}", f"x = project({MIX})", "mixes of feasible points"),
    ("s_apg", "range(steps)", "range(1, steps)", "asked for 5"),
    ("s_apg", "start, start, 0.0", "start, start, 1.0", "as if a were 1.618"),
    ("s_apg", f"x = {MIX}", f"x[:] = {MIX}", "changes the start"),
    ("s_apg", "return x", "return z", "returns z"),
]


@pytest.mark.parametrize("name", NAMES)
def test_a_solution_passes(name):
    assert CHECKS[f"check_{name}"](SOLUTIONS[name]).passes


@pytest.mark.parametrize(("name", "right", "wrong", "words"), MISTAKES, ids=[row[-1] for row in MISTAKES])
def test_a_mistake_is_named(name, right, wrong, words):
    source, names = inspect.getsource(SOLUTIONS[name]), dict(SOLUTIONS)
    assert right in source
    exec(source.replace(right, wrong), names)
    feedback = CHECKS[f"check_{name}"](names[name])
    assert not feedback.passes and re.search(words, feedback.text), feedback


def printed(notebook):
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": HOMEWORK}}).execute()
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
