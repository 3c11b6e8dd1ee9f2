"""`verify` must refuse a file in which any one of its claims was changed."""

import json

import pytest

import sapg_core as sapg
from tests.analysis.test_each_check import braced_column


@pytest.fixture(scope="module")
def documents():
    column = braced_column(1e-4).replace(density=7850, masses={2: 100})
    sources = {"analysis": sapg.analyze(column), "result": sapg.solve(sapg.example("bridge"))}
    return {key: sapg.export(source, "json") for key, source in sources.items()}


def halved(values):
    return [value / 2 for value in values] if isinstance(values, list) else values / 2


def milder_forces(_):
    """Those under a load that the problem has, but which is not its worst."""
    problem = sapg.example("bridge")
    return sapg.analyze(problem, sapg.solve(problem).areas).under(0, [0.1, 0.1]).forces.tolist()


@pytest.mark.parametrize(
    ("path", "change"),
    [
        ("result/settings/tol", lambda _: 1e-12),
        ("result/bar_table/force", milder_forces),
        ("result/bar_table/force", lambda values: values[1:]),
        ("result/bar_table/length", lambda values: values[1:]),
        ("result/bar_table/force", lambda values: [1.2 * value for value in values]),
        ("result/certificate/mixes", lambda rows: [row[::-1] for row in rows]),
        ("result/reaction_table/max_y", lambda values: [1.01 * value for value in values]),
        ("result/summary/largest_stress", halved),
        ("analysis/bar_table/utilisation", halved),
        ("analysis/bar_table/checked_force", lambda values: [0.98 * value for value in values]),
        ("analysis/cut_list/length", lambda values: [1.002 * value for value in values]),
        ("analysis/verdict/checks/buckling/utilisation", halved),
        ("analysis/mass", lambda value: 1.002 * value),
        ("analysis/frequencies", halved),
        ("analysis/modes", lambda modes: modes[::-1]),
    ],
)
def test_a_changed_claim_is_refused(documents, path, change, tmp_path):
    *within, last = path.split("/")
    part = document = json.loads(documents[within[0]])
    (file := tmp_path / "r.json").write_text(json.dumps(document))
    sapg.verify(file)
    for key in within:
        part = part[key]
    part[last] = change(part[last])
    file.write_text(json.dumps(document))
    with pytest.raises(sapg.InputError, match="changed after it was written"):
        sapg.verify(file)


@pytest.mark.parametrize(("kept", "changed"), [("objective", "lower_bound"), ("lower_bound", "objective")])
def test_a_gap_that_was_closed_by_hand_is_refused(kept, changed, tmp_path):
    document = json.loads(sapg.export(sapg.solve(sapg.example("paper"), tol=1e-2), "json"))
    document["result"] |= {changed: document["result"][kept], "gap": 0.0}
    (file := tmp_path / "r.json").write_text(json.dumps(document))
    with pytest.raises(sapg.InputError, match="≤ optimum ≤"):
        sapg.verify(file)
