"""A class of light clients on `sapg serve`, with one real browser among them"""

import asyncio
import subprocess
import time

import psutil

from sapg_core import example, solve
from tests.browsing import Tab, chromium, sapg_serve

from .light import LightClient
from .measure import header, row, timed


def has_ended(rows):
    return len(rows) == 3 and all(k == 4000 for _, k in rows.values())


def in_a_browser(address, ready, go):
    """Seconds from typing a volume to its final answer."""
    with chromium() as browser:
        tab = Tab(browser, address)
        before = tab.finished(seconds=300)
        ready()
        go()
        return timed(lambda: (tab.type("Volume", 0.105), tab.finished(unlike=before, seconds=300, pause=0.5)))[0]


async def lesson(address, server, size):
    def total(measure):
        return sum(map(measure, [server, *server.children(recursive=True)]))

    def work():
        return total(lambda process: sum(process.cpu_times()[:2]))

    loop, ready, go = asyncio.get_running_loop(), asyncio.Event(), asyncio.Event()
    clients, began = [LightClient() for _ in range(size - 1)], time.monotonic()
    await asyncio.gather(*(client.open(address) for client in clients))
    opened = await asyncio.gather(*(client.until(has_ended) for client in clients))
    row(size, "all open the page, and see its run to the end", f"{max(opened) - began:.0f} s")
    signals = (
        lambda: loop.call_soon_threadsafe(ready.set),
        lambda: asyncio.run_coroutine_threadsafe(go.wait(), loop).result(),
    )
    real = loop.run_in_executor(None, in_a_browser, address, *signals)
    await ready.wait()

    async def change(client, volume):
        client.set_volume(volume)
        moving = await client.until(lambda rows: rows.get("S-APG", (0, 0))[1] > 0)
        return moving, await client.until(has_ended)

    volumes, before, began = [round(0.11 + 0.002 * index, 3) for index in range(size - 1)], work(), time.monotonic()
    go.set()
    moving, ended = zip(*await asyncio.gather(*map(change, clients, volumes)), strict=True)
    row(size, "all change the volume: the last sees their run moving", f"{max(moving) - began:.1f} s")
    row(size, "the last has their answer; the browser has its own", f"{max(ended) - began:.0f} s; {await real:.0f} s")
    memory = total(lambda process: process.memory_full_info().pss)
    row(size, "the server's processor time in that; its memory", f"{work() - before:.0f} s; {memory / 1e6:.0f} MB")
    for client, volume in list(zip(clients, volumes, strict=True))[::10]:
        answer = solve(example("paper").replace(volume_limit=volume), "sapg").objective
        assert abs(client.rows["S-APG"][0] / answer - 1) < 1e-6
    for client in clients:
        client.close()


def main(sizes=(30, 100)):
    header("visitors", "measure", "result")
    for size in sizes:
        with sapg_serve(stdout=subprocess.DEVNULL) as (address, server):
            asyncio.run(lesson(address, psutil.Process(server.pid), size))
