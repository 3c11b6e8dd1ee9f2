"""The server's memory over 100 visits"""

import subprocess

import psutil

from tests.browsing import Tab, chromium, serve_app

from .dashboard import under_way
from .measure import header, row, timed

_FORGET_SOON = ("--check-unused-sessions", "1000", "--unused-session-lifetime", "5000")


def main():
    header("measure", "result")
    with serve_app(*_FORGET_SOON, stderr=subprocess.DEVNULL) as (address, server), chromium() as browser:
        tab, memory, loads = Tab(browser, address), [], []
        for visit in range(1, 101):
            loads.append(timed(lambda: (tab.page.goto(address), under_way(tab)))[0])
            if visit % 25 == 0:
                memory.append(f"{psutil.Process(server.pid).memory_info().rss / 1e6:.0f}")
        row("memory after 25, 50, 75 and 100 visits", f"{', '.join(memory)} MB")
        row("from the address to a moving picture", f"{sorted(loads)[50]:.1f} s")
