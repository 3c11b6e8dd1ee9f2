"""Many visitors, each a Chromium tab on the same machine"""

import subprocess
import time

import psutil

from sapg_core import example, solve
from tests.browsing import Tab, chromium, serve_app, wait_until

from .dashboard import GRID, under_way
from .measure import header, row

_TYPE = """(box, [value, at]) =>
    setTimeout(() => { box.value = value; box.dispatchEvent(new Event("change")) }, at - Date.now())"""


def all_at_once(tabs, volumes):
    """Seconds from a simultaneous change in every tab until each shows its own right answer."""
    answers = [solve(example("paper").replace(volume_limit=volume), "sapg").objective for volume in volumes]
    moment = time.time() + 1 + 0.2 * len(tabs)
    for tab, volume in zip(tabs, volumes, strict=True):
        tab.box("Volume").evaluate(_TYPE, [volume, 1000 * moment])
    for tab, answer in zip(tabs, answers, strict=True):
        wait_until(lambda tab=tab, answer=answer: abs(tab.finished(seconds=300) / answer - 1) < 1e-6, seconds=300)
    return time.time() - moment


def main():
    header("measure", "result")
    with serve_app(stderr=subprocess.DEVNULL) as (address, server), chromium() as browser:
        tabs = []
        for _ in range(30):
            tabs.append(Tab(browser, address))
            under_way(tabs[-1])
            tabs[-1].press("Stop")
        alone = all_at_once(tabs[:1], [0.11])
        process = psutil.Process(server.pid)
        before = sum(process.cpu_times()[:2])
        crowd = all_at_once(tabs, [round(0.12 + 0.01 * index, 2) for index in range(30)])
        row(
            "30 visitors change the volume at once",
            f"all right after {crowd:.0f} s, {crowd / alone:.1f} times one alone",
        )
        row("the server's own processor time in that", f"{sum(process.cpu_times()[:2]) - before:.0f} s")
        row("the server's memory with 30 visitors", f"{process.memory_info().rss / 1e6:.0f} MB")
        large = Tab(browser, address + GRID.format(33, 17))
        under_way(large)
        row(
            "a run beside another visitor's 95,764 bars",
            f"{all_at_once(tabs[:1], [0.11]) / alone:.1f} times as long as alone",
        )
