"""The manual's examples, and installing outside the checkout."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from types import ModuleType

import pytest
import yaml
from click.testing import CliRunner

import sapg_app.views
import sapg_core
from sapg_core.cli import main
from sapg_core.running import METHODS, PROBLEMS
from tests.browsing import ROOT, Tab, serving
from tests.lab import own_registry

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manuals_examples_run_and_its_links_hold(page, tmp_path, monkeypatch, registry):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(), vars(module := ModuleType("page"))
    monkeypatch.setitem(sys.modules, "page", module)
    for before, language, code in re.findall(r"(?ms)(.*?)^```(\w+)\n(.*?)^```", text):
        if file := re.search(r"(?:Save this as|Add this to) `(.*?)`", before):
            with (tmp_path / file[1]).open("a") as stream:
                stream.write(code)
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "json":
            problem = sapg_core.read_problem({"example.json": code.encode()})
            assert (
                sapg_core.solve(problem).status == "converged"
                if problem.volume_limit
                else sapg_core.design(problem).passes
            )
        for line in re.findall(r"(?m)^sapg (?!serve)(?!.*--scheduler)(.*)", code if language == "sh" else ""):
            with own_registry():  # as in a new process, which has not run the page's Python
                for known in (METHODS, PROBLEMS):
                    for name in [name for name in known if known[name].__module__ == "page"]:
                        del known[name]
                outcome = CliRunner().invoke(main, shlex.split(line, comments=True), catch_exceptions=False)
            assert outcome.exit_code == (1 if "exits with 1" in line else 0), outcome.output
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", text):
        assert (page.parent / target).exists()


def test_the_manual_names_the_whole_public_api():
    manual = (ROOT / "docs" / "api.md").read_text()
    public = [*sapg_core.__all__, *sapg_core.optimize.__all__, *sapg_app.__all__, *sapg_app.views.__all__]
    assert [name for name in public if not re.search(rf"`{name}\b", manual)] == []


def test_environment_yml_follows_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    python, *from_conda, pip, rest = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    *from_pip, itself = rest["pip"]
    assert python.startswith(f"python{project['requires-python']}") and (pip, itself) == ("pip", "--editable .")
    wanted = project["dependencies"] + project["optional-dependencies"]["notebooks"]
    assert sorted(from_conda + from_pip) == sorted(wanted)


@pytest.mark.browser
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_works_installed_outside_the_checkout(source, browser, tmp_path):
    def run(*command, **options):
        return subprocess.run(
            command, check=True, capture_output=True, text=True, **({"cwd": tmp_path} | options)
        ).stdout

    copy, site = tmp_path / "copy", tmp_path / "site"
    for folder in ("app", "sapg_core"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, copy)
    pip, alone = (sys.executable, "-m", "pip"), ("--no-deps", "--no-build-isolation", "--no-index")
    if source == "wheel":
        run(*pip, "wheel", *alone, copy)
        [target] = tmp_path.glob("*.whl")
    else:
        for step in ("init", "add .", "-c user.name=test -c user.email=test@example.org commit -m copy"):
            run("git", *step.split(), cwd=copy)
        target = f"git+{copy.as_uri()}"
    run(*pip, "install", *alone, "--target", site, target)
    shutil.rmtree(copy)

    env = os.environ | {"PYTHONPATH": str(site)}
    assert run(sys.executable, "-c", "import sapg_app; print(sapg_app.__file__)", env=env).startswith(str(site))
    assert json.loads(run(site / "bin" / "sapg", "solve", "paper", "--json", env=env))["status"] == "converged"
    if source == "git":
        return  # it builds the same wheel
    with serving(
        site / "bin" / "sapg", "serve", "--port", "{port}", "--prefix", "a", path="/a/app", cwd=tmp_path, env=env
    ) as (address, _):
        tab = Tab(browser, address + "/?animate=false&volume_limit=0.2")
        assert tab.finished() == pytest.approx(9.398255 / 2, rel=1e-3) and tab.faults == []
        tab.page.close()
