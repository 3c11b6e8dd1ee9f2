"""Sweeps: on threads, processes and a real Dask cluster."""

import multiprocessing
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import psutil
import pytest
from click.testing import CliRunner
from distributed import Client, LocalCluster

from sapg_core import InputError, SapgWarning, example, load_ellipse, solve, sweep
from sapg_core.cli import main
from sapg_core.sweeps import parse_values
from tests.browsing import wait_until

PAPER = example("paper")
GRID = {"mu0": [0.5, 1, 2], "L": [1e5, 1e6]}
QUICK = {"method": "sapg", "iterations": 50, "progress": False}


class Counting(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *args):
        self.submitted += 1
        return super().submit(*args)


def test_ranges():
    assert parse_values("lin:0:90:4") == [0, 30, 60, 90]
    assert parse_values("log:1e3:1e5:3") == [1e3, 1e4, 1e5]


def test_every_executor_gives_the_numbers_of_solve():
    expected = [solve(PAPER, "sapg", iterations=50, mu0=mu0, L=L) for mu0 in GRID["mu0"] for L in GRID["L"]]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as spawned, Counting(2) as threads:
        for executor in (None, spawned, threads):
            table = sweep(PAPER, GRID, executor=executor, **QUICK)
            assert table.objective.tolist() == [result.objective for result in expected]
            assert table.areas[3].tolist() == expected[3].areas.tolist()
            assert table.history[3].objective.tolist() == expected[3].history.column("objective").tolist()


def test_the_problem_can_vary_and_a_failure_is_a_row():
    vary = {"volume_limit": [1e-9, 0.2], "ellipse_a": [5e4], "tilt": [30], "method": ["auto", "subgradient"]}
    table = sweep(PAPER, vary, step=1.0, iterations=60, executor=Counting(), progress=False)
    assert table.status.tolist() == ["failed", "failed", "converged", "diverged"]
    assert "Raise volume_limit" in table.message[0]
    direct = solve(PAPER.replace(volume_limit=0.2, load_cases=load_ellipse(12, 5e4, 1.39e5, 30)))
    assert table.objective[2] == direct.objective


def test_an_interrupted_sweep_resumes_without_repeating(tmp_path):
    out, seen = tmp_path / "s.csv", []

    def interrupt(row):
        seen.append(row)
        assert len(pd.read_csv(out)) == len(seen)  # saved as it finished
        if len(seen) == 2:
            raise KeyboardInterrupt

    with pytest.warns(SapgWarning, match="stopped after 2 of 6"):
        sweep(PAPER, GRID, out=out, callback=interrupt, executor=Counting(1), **QUICK)
    with (tmp_path / "s.csv.jsonl").open("a") as journal:
        journal.write('{"mu0": 2.0, "L"')  # a row that a crash cut short
    table = sweep(PAPER, GRID, out=out, executor=(counting := Counting()), **QUICK)
    assert counting.submitted == 4 and {row["seconds"] for row in seen} < set(table.seconds)
    saved = pd.read_csv(out)
    assert list(saved) == [
        "mu0",
        "L",
        "objective",
        "lower_bound",
        "gap",
        "iterations",
        "seconds",
        "status",
        "evaluations",
    ]
    assert saved.objective.tolist() == pytest.approx(table.objective.tolist())

    before = out.read_bytes()
    for problem, options in ((PAPER.replace(volume_limit=0.2), {}), (PAPER, {"iterations": 51})):
        with pytest.raises(InputError, match="another problem"):
            sweep(problem, GRID, out=out, **(QUICK | options))
    (tmp_path / "s.csv.jsonl").unlink()
    with pytest.raises(InputError, match="cannot resume"):
        sweep(PAPER, GRID, out=out, **QUICK)
    assert out.read_bytes() == before


@pytest.fixture
def locked(monkeypatch):
    """Paths in this set behave as Excel's open files do on Windows."""
    paths, real_open, real_replace = set(), Path.open, Path.replace

    def refuse(path):
        if Path(path) in paths:
            raise PermissionError(13, "Permission denied")

    def open_(path, mode="r", *args, **options):
        if mode not in ("r", "rb"):
            refuse(path)
        return real_open(path, mode, *args, **options)

    monkeypatch.setattr(Path, "open", open_)
    monkeypatch.setattr(Path, "replace", lambda path, target: refuse(target) or real_replace(path, target))
    return paths


@pytest.mark.parametrize(("lock_after", "lengths"), [(0, [1, 1, 1, 5, 6]), (1, [2, 2, 2, 5, 6])])
def test_a_locked_csv_catches_up(lock_after, lengths, locked, tmp_path):
    out, seen = tmp_path / "s.csv", []
    sweep(PAPER, {"mu0": [1]}, out=out, executor=Counting(1), **QUICK)

    def excel(row=None):
        if row:
            seen.append(len(pd.read_csv(out)))
        (locked.add if lock_after <= len(seen) < 3 else locked.discard)(out)

    excel()
    with pytest.warns(SapgWarning, match="open in Excel") as said:
        table = sweep(PAPER, {"mu0": range(1, 7)}, out=out, callback=excel, executor=Counting(1), **QUICK)
    assert seen == lengths and len(said) == 1 and not table.attrs["csv_behind"]
    assert pd.read_csv(out).mu0.tolist() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("lock_after", [0, 2, 6], ids=["never written", "midway", "at the end"])
def test_a_csv_that_stays_locked_is_filled_by_running_again(lock_after, locked, tmp_path):
    out, seen = tmp_path / "s.csv", []

    def excel(row=None):
        seen.append(row)
        if len(seen) > lock_after:
            locked.add(out)

    excel()
    with pytest.warns(SapgWarning) as said:
        table = sweep(PAPER, GRID, out=out, callback=excel, executor=Counting(1), **QUICK)
    assert "run the same sweep again" in str(said[-1].message) and len(table) == 6 and table.attrs["csv_behind"]
    line = f"sweep paper --method sapg --iterations 50 --vary mu0=0.5,1,2 --vary L=1e5,1e6 --out {out}"
    outcome = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert outcome.exit_code == 0 and f"6 runs in {out}.jsonl" in outcome.stdout
    locked.clear()
    sweep(PAPER, GRID, out=out, executor=(counting := Counting()), **QUICK)
    assert counting.submitted == 0 and pd.read_csv(out).seconds.tolist() == pytest.approx(table.seconds.tolist())
    assert sorted(path.name for path in tmp_path.iterdir()) == ["s.csv", "s.csv.jsonl"]


def test_cancelling_returns_the_rows_so_far():
    cancel = threading.Event()
    table = sweep(PAPER, {"mu0": range(1, 99)}, jobs=1, cancel=cancel, callback=lambda _: cancel.set(), **QUICK)
    assert 1 <= len(table) < table.attrs["planned"] == 98


def test_a_killed_local_worker_costs_no_row():
    before, killed = set(psutil.Process().children()), []

    def kill_one(_):
        if not killed:
            killed.extend(
                child for child in set(psutil.Process().children()) - before if "Loky" in str(child.cmdline())
            )
            killed[0].kill()

    table = sweep(PAPER, {"mu0": range(1, 9)}, jobs=2, callback=kill_one, **(QUICK | {"iterations": 2000}))
    assert killed and table.status.tolist() == ["iteration_limit"] * 8


def test_runs_that_an_executor_drops_are_not_saved_and_are_tried_again(tmp_path):
    out, gate = tmp_path / "s.csv", threading.Event()

    class Closing(Counting):
        """It finishes two runs, cancels two in its queue, and refuses the rest."""

        def submit(self, *args):
            if self.submitted == 2:
                ThreadPoolExecutor.submit(self, lambda: blocked.set() or gate.wait())
                blocked.wait()
            if self.submitted == 4:
                self.shutdown(wait=False, cancel_futures=True)
                gate.set()
            return super().submit(*args)

    blocked = threading.Event()
    with pytest.warns(SapgWarning, match="4 of 6 runs were lost") as said:
        table = sweep(PAPER, GRID, out=out, executor=Closing(1), **QUICK)
    assert len(said) == 1 and table.attrs["lost"] == [2, 3, 4, 5] and set(table.status[2:]) == {"failed"}
    assert pd.read_csv(out).status.tolist() == ["iteration_limit"] * 2
    table = sweep(PAPER, GRID, out=out, executor=(counting := Counting()), **QUICK)
    assert counting.submitted == 4 and table.attrs["lost"] == [] and len(pd.read_csv(out)) == 6


def test_a_script_needs_no_main_guard(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import sapg_core as s\nprint(len(s.sweep(s.example('paper'), {'tilt': [0, 10]})))"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120, check=True)
    assert done.stdout == "2\n" and "2/2" in done.stderr


def test_dask_survives_a_killed_worker(tmp_path):
    out = tmp_path / "s.csv"
    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        victim = psutil.Process(next(iter(client.run(lambda: psutil.Process().pid).values())))
        rows_at_kill = []

        def kill_midway():
            wait_until(lambda: out.exists() and out.read_text().count("\n") > 3)
            victim.kill()
            rows_at_kill.append(out.read_text().count("\n") - 1)

        (killer := threading.Thread(target=kill_midway)).start()
        line = f"sweep paper --method sapg --vary mu0=lin:1:4:24 --out {out} --scheduler {cluster.scheduler_address}"
        outcome = CliRunner().invoke(main, line.split(), catch_exceptions=False)
        killer.join()
    table = pd.read_csv(out)
    assert outcome.exit_code == 0 and rows_at_kill[0] < 24
    assert table.status.tolist() == ["iteration_limit"] * 24 and table.mu0.is_unique
    assert table.objective[0] == pytest.approx(solve(PAPER, "sapg").objective, rel=1e-12)
