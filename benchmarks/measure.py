"""Timing, and Markdown tables."""

import re
import statistics
import time
import timeit
from pathlib import Path


def timed(work):
    began = time.perf_counter()
    outcome = work()
    return time.perf_counter() - began, outcome


def median_seconds(work, repeats=3):
    return statistics.median(timed(work)[0] for _ in range(repeats))


def in_turns(*works, rounds=15):
    """The least seconds for each (function, calls). They take turns, so that a slow spell hits all alike."""
    times = [[timeit.timeit(work, number=calls) / calls for work, calls in works] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def peak_megabytes():
    """Linux's own peak for this process: getrusage would inherit the parent's."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1e3


def header(*titles):
    print()
    row(*titles)
    row(*["---"] * len(titles))


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
