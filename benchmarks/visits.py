"""How soon the page opens, and the server's memory over 100 visits"""

import asyncio
import subprocess

import numpy as np
import psutil

from tests.browsing import chromium, sapg_serve, serve_app

from .light import LightClient
from .measure import header, row

_FORGET_SOON = ("--check-unused-sessions", "1000", "--unused-session-lifetime", "5000")
_FIRST_PAINT = "performance.getEntriesByType('paint')[0].startTime / 1000"


def open_page(browser, address):
    """Seconds to the loading picture and to the visitor's own moving run, with an empty cache."""
    page = browser.new_page()
    page.goto(address)
    script = """() => window.Bokeh?.documents[0]?.is_idle
        && [...Bokeh.documents[0].all_models].some(m => /running/.test(m.text)) && performance.now() / 1000"""
    live = page.wait_for_function(script, polling=100).json_value()
    seconds = page.evaluate(_FIRST_PAINT), live
    page.close()
    return seconds


def main():
    header("measure", "result")
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    for name, server in (("sapg serve", sapg_serve(**quiet)), ("panel serve", serve_app(**quiet))):
        with server as (address, _), chromium() as browser:
            loading, live = np.median([open_page(browser, address) for _ in range(5)], axis=0)
            row(f"{name}: to the loading picture; to one's own moving run", f"{loading:.1f} s; {live:.1f} s")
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
