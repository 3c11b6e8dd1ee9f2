"""`sapg sweep` on a Dask cluster that gives out. Each part is a process of its own, as it is in use."""

import asyncio
import json
import signal
import subprocess
import sys
from concurrent.futures import BrokenExecutor, Future
from types import SimpleNamespace

import pandas as pd
import pytest
from click.testing import CliRunner

from sapg_core.cli import main
from sapg_core.sweeps.cluster import Cluster
from tests.browsing import ROOT, wait_until

RUNS = 40
SWEEP = ["sweep", "paper", "--method", "sapg", "--iterations", "1000", "--vary", f"mu0=lin:1:4:{RUNS}", "--out"]
# It waits for ever, however slow the machine. Once the test has struck, and named a limit in a file, that one is short.
IMPATIENT = """
import pathlib, sys
from sapg_core.cli import main
from sapg_core.sweeps import cluster

struck, check = pathlib.Path(sys.argv.pop(1)), cluster.Cluster.check
cluster._ANSWER_WITHIN = cluster._RETURN_WITHIN = cluster._NOTICE_AFTER = 1e9

def impatient_check(self):
    if struck.exists() and (limit := struck.read_text()):
        setattr(cluster, limit, 1.0)
    check(self)

cluster.Cluster.check = impatient_check
main()
"""
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Parts:
    def __init__(self, folder):
        self.folder, self.out, self.started = folder, folder / "s.csv", []

    def start(self, name, *arguments):
        with (self.folder / name).open("w") as log:
            self.started.append(subprocess.Popen([sys.executable, *arguments], cwd=ROOT, stdout=log, stderr=log))
        return self.started[-1]

    def scheduler(self):
        card = self.folder / "scheduler.json"
        options = "--port", "0", "--scheduler-file", card
        process = self.start("scheduler", "-m", "distributed.cli.dask_scheduler", *LOCAL, *options)
        wait_until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        self.address = json.loads(card.read_text())["address"]
        return process

    def worker(self):
        options = "--no-nanny", "--nthreads", "1", "--local-directory", self.folder
        return self.start("worker", "-m", "distributed.cli.dask_worker", self.address, *LOCAL, *options)

    def sweep(self):
        return self.start(
            "sweep", "-c", IMPATIENT, self.folder / "struck", *SWEEP, self.out, "--scheduler", self.address
        )

    def said(self):
        return (self.folder / "sweep").read_text(errors="replace")


@pytest.fixture
def parts(tmp_path):
    yield (parts := Parts(tmp_path))
    for process in parts.started:
        process.kill()
        process.wait()


@pytest.mark.parametrize(
    ("victim", "blow", "limit", "cause"),
    [
        ("scheduler", "SIGKILL", "", "has gone"),
        ("scheduler", "SIGSTOP", "_ANSWER_WITHIN", "has stopped answering"),
        ("worker", "SIGKILL", "_RETURN_WITHIN", "has lost all its workers"),
    ],
)
def test_a_lost_cluster_is_said_once_and_its_runs_are_tried_again(victim, blow, limit, cause, parts):
    cluster = {"scheduler": parts.scheduler()}
    sweep = parts.sweep()
    wait_until(lambda: "has no workers, so the sweep waits" in parts.said())
    cluster["worker"] = parts.worker()
    wait_until(lambda: parts.out.read_text().count("\n") > 2)
    cluster[victim].send_signal(getattr(signal, blow))
    (parts.folder / "struck").write_text(limit)

    assert sweep.wait(120) == 3, parts.said()
    before = pd.read_csv(parts.out)
    assert set(before.status) == {"iteration_limit"}
    _, lost, summary = [line for line in parts.said().splitlines() if line.strip() and "%|" not in line]
    assert lost.startswith(f"Warning: {RUNS - len(before)} of {RUNS} runs were lost.") and cause in lost
    assert summary.startswith(f"{len(before)} runs in")

    outcome = CliRunner().invoke(main, [*SWEEP, str(parts.out), "--jobs", "1"], catch_exceptions=False)
    after = pd.read_csv(parts.out)
    assert outcome.exit_code == 0 and after.status.tolist() == ["iteration_limit"] * RUNS
    assert set(before.seconds) < set(after.seconds)


def test_ctrl_c_ends_the_wait_for_workers(parts):
    parts.scheduler()
    sweep = parts.sweep()
    wait_until(lambda: f"dask worker {parts.address}" in parts.said())
    sweep.send_signal(signal.SIGINT)
    assert sweep.wait(120) == 130 and "Traceback" not in parts.said()


def test_a_worker_that_came_and_went_between_two_counts_is_not_awaited_for_ever(monkeypatch):
    async def no_workers():
        return {}

    async def run(fn, pure):
        return fn()

    def given_up():
        cluster.check()
        return False

    monkeypatch.setattr("sapg_core.sweeps.cluster._RETURN_WITHIN", 0.0)
    monkeypatch.setattr(Cluster, "_start", lambda self, coroutine: finished(asyncio.run(coroutine)))
    cluster = Cluster(SimpleNamespace(status="running", nthreads=no_workers, submit=run), "nowhere")
    assert cluster.submit(lambda: 7).result() == 7
    with pytest.raises(BrokenExecutor, match="has lost all its workers"):
        wait_until(given_up)


def finished(value):
    future = Future()
    future.set_result(value)
    return future
