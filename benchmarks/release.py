"""The page beside that of the last release, in turns: opening it, and 100 students who move a slider"""

import asyncio
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from functools import partial

import numpy as np

from tests.browsing import ROOT, chromium, serving

from .crowd import has_ended
from .light import LightClient
from .measure import header, row
from .visits import IS_MOVING, seconds_to_open

RELEASE = "a79db5d"
_OPENINGS, _STUDENTS = 11, 100
_TURNS = (1, -1, 1)  # which goes first
_QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def unpacked(commit, folder):
    """As packages that hide the installed ones from a program that starts in this folder."""
    for source, package in (("sapg_core", "sapg_core"), ("app", "sapg_app")):
        command = ("git", "archive", f"--prefix={package}/", f"{commit}:{source}")
        subprocess.run(("tar", "-x"), input=subprocess.check_output(command, cwd=ROOT), cwd=folder, check=True)
    return folder


async def seconds_to_answer(address):
    """Until all have seen the opening run end, and then until all have the answer to a change."""
    clients, arrived = [LightClient() for _ in range(_STUDENTS)], time.monotonic()
    await asyncio.gather(*(client.open(address) for client in clients))
    await asyncio.gather(*(client.until(has_ended) for client in clients))
    began = time.monotonic()
    for index, client in enumerate(clients):
        client.set_volume(round(0.11 + 0.002 * index, 3))
    ended = await asyncio.gather(*(client.until(has_ended) for client in clients))
    for client in clients:
        client.close()
    return began - arrived, max(ended) - began


def main(parts=("opening", "slider")):
    header("measure", "release", "now", "ratio")

    def report(name, seconds):
        then, now = np.array(seconds).T
        row(name, f"{np.median(then):.2f} s", f"{np.median(now):.2f} s", f"{np.median(now / then):.2f}")

    with tempfile.TemporaryDirectory() as folder:
        command = (sys.executable, "-m", "sapg_core", "serve", "--port", "{port}")
        servers = [partial(serving, *command, cwd=home, **_QUIET) for home in (unpacked(RELEASE, folder), ROOT)]
        if "opening" in parts:
            with ExitStack() as stack, chromium() as browser:
                pages = [stack.enter_context(server())[0] for server in servers]
                seconds = [[seconds_to_open(browser, page, IS_MOVING) for page in pages] for _ in range(_OPENINGS)]
            report("opening, to one's own moving run", seconds)

        def lesson(server):
            with server() as (address, _):
                return asyncio.run(seconds_to_answer(address))

        if "slider" in parts:
            seconds = np.array([[*map(lesson, servers[::way])][::way] for way in _TURNS])
            report(f"{_STUDENTS} open the page, and see its run to the end", seconds[..., 0])
            report(f"{_STUDENTS} move a slider, to the last answer", seconds[..., 1])
