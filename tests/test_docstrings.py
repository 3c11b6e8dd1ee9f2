"""Every public function has an example, and every example runs."""

import doctest
import inspect

import pytest

import sapg_core

PUBLIC = {name: getattr(sapg_core, name) for name in sapg_core.__all__}
SHOWN = [
    name
    for name, value in PUBLIC.items()
    if inspect.isfunction(value) or (inspect.isclass(value) and ">>>" in (value.__doc__ or ""))
]


@pytest.mark.parametrize("name", SHOWN)
def test_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, dict(PUBLIC), name, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed
