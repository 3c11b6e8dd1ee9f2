"""How soon the page opens, and the server's memory over 100 visits"""

import asyncio
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil

from tests.browsing import chromium, sapg_serve, serve_app, serving

from .light import LightClient
from .measure import header, row

_FORGET_SOON = ("--check-unused-sessions", "1000", "--unused-session-lifetime", "5000")
_ROUNDS = 9
_PAINTED = "new Promise(go => requestAnimationFrame(() => setTimeout(() => go(performance.now() / 1000))))"
_IS_BUILT = "() => window.Bokeh?.documents[0]?.is_idle"
# The status table shows a run beyond iteration 0.
IS_MOVING = (
    _IS_BUILT
    + " && [...Bokeh.documents[0].all_models].some("
    + "m => /(>|&gt;)[1-9][0-9,]*(<|&lt;).{10,40}(>|&gt;)running/.test(m.text))"
)


def seconds_to_open(browser, address, is_open):
    """With an empty cache, until the browser has painted what `is_open` waits for."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(address, wait_until="commit")
    page.wait_for_function(is_open, polling=20)
    seconds = page.evaluate(_PAINTED)
    page.close()
    return seconds


def main():
    header("measure", "result")
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    command = (sys.executable, "-m", "panel", "serve", Path(__file__).with_name("bare_page.py"), "--port", "{port}")
    with (
        serving(*command, path="/bare_page", **quiet) as (bare, _),
        serve_app(**quiet) as (plain, _),
        sapg_serve(**quiet) as (own, _),
        chromium() as browser,
    ):
        pages = ((bare, _IS_BUILT), (plain, IS_MOVING), (own, IS_MOVING))
        seconds = np.array([[seconds_to_open(browser, *page) for page in pages] for _ in range(_ROUNDS)])
    row("a bare page", f"{np.median(seconds[:, 0]):.2f} s")
    for name, column in (("panel serve app", seconds[:, 1]), ("sapg serve", seconds[:, 2])):
        ratio = np.median(column / seconds[:, 0])
        row(f"{name}: to one's own moving run", f"{np.median(column):.2f} s, or {ratio:.2f} times as long")
    with serve_app(*_FORGET_SOON, **quiet) as (address, server):
        asyncio.run(come_and_go(address, psutil.Process(server.pid)))


async def come_and_go(address, server):
    memory = []
    for visit in range(1, 101):
        client = LightClient()
        await client.open(address)
        await client.until(lambda rows: rows)
        client.close()
        if visit % 25 == 0:
            memory.append(f"{server.memory_info().rss / 1e6:.0f}")
    row("memory after 25, 50, 75 and 100 visits", f"{', '.join(memory)} MB")
