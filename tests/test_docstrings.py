"""Every public function has an example, and every example runs."""

import doctest
import inspect

import numpy as np
import pytest

import sapg_core

PUBLIC = {name: getattr(sapg_core, name) for name in sapg_core.__all__}
OPTIMIZE = {name: getattr(sapg_core.optimize, name) for name in sapg_core.optimize.__all__}
SHOWN = {
    name: value
    for name, value in (PUBLIC | OPTIMIZE | {"Affine.map": OPTIMIZE["Affine"].map}).items()
    if (inspect.isfunction(value) and (name in PUBLIC or "blocks" in value.__module__))
    or (callable(value) and ">>>" in (value.__doc__ or ""))
}


@pytest.mark.parametrize("name", SHOWN)
def test_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(
        SHOWN[name].__doc__, PUBLIC | {"np": np, "optimize": sapg_core.optimize}, name, None, 0
    )
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed
