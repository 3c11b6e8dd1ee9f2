"""One visitor, in Chromium on the same machine"""

import statistics
import subprocess
import time

import psutil

from sapg_core import example, solve
from tests.browsing import Tab, chromium, serve_app, wait_until

from .measure import header, row, timed

GRID = "?example=grid&grid_columns={}&grid_rows={}"

# From the slider's event to the paint after the new run's first objective is on the page.
_FIRST_FRAME = """async position => {
    const status = [...Bokeh.documents[0].all_models].find(m => m.css_classes?.includes?.("status"))
    const began = performance.now()
    ;[...Bokeh.documents[0].all_models].find(m => m.end && m.title?.startsWith?.("Volume")).value = position
    while (!status.text.includes("running")) await new Promise(go => setTimeout(go, 2))
    await new Promise(go => requestAnimationFrame(() => setTimeout(go)))
    return performance.now() - began
}"""
_FRAMES_IN = """async seconds => {
    const status = [...Bokeh.documents[0].all_models].find(m => m.css_classes?.includes?.("status"))
    const painted = new Set(), end = performance.now() + 1000 * seconds
    while (performance.now() < end) painted.add(await new Promise(go => requestAnimationFrame(() => go(status.text))))
    return (painted.size - 1) / seconds
}"""
_DRAG = """async () => {
    const slider = [...Bokeh.documents[0].all_models].find(m => m.end && m.title?.startsWith?.("Volume"))
    for (let i = 1; i <= 200; i++) {
        slider.value = i
        await new Promise(go => setTimeout(go, 10))
    }
}"""


def cores_in_use(server, seconds=2):
    def used():
        processes = [psutil.Process(server.pid), *psutil.Process(server.pid).children()]
        return sum(sum(process.cpu_times()[:2]) for process in processes)

    before = used()
    time.sleep(seconds)
    return max(used() - before, 0) / seconds


def under_way(tab):
    wait_until(lambda: tab.row()[4] == "running" and tab.row()[2] not in ("0", "1"))


def main():
    header("measure", "result", "target")
    with serve_app(stderr=subprocess.DEVNULL) as (address, server), chromium() as browser:
        tab = Tab(browser, address)
        delays = []
        for position in range(102, 120, 2):
            tab.finished()
            delays.append(tab.page.evaluate(_FIRST_FRAME, position))
        row(
            "first new frame, paper's truss",
            f"median {statistics.median(delays):.0f} ms, worst {max(delays):.0f} ms",
            "200 ms",
        )

        tab.page.evaluate(_DRAG)
        expected = solve(example("paper").replace(volume_limit=1), "sapg").objective
        seconds, _ = timed(lambda: wait_until(lambda: abs(tab.finished() / expected - 1) < 1e-6))
        row(
            "after 200 rapid changes",
            f"the last one's answer {seconds:.1f} s later, then {cores_in_use(server):.2f} cores busy",
            "one run",
        )
        tab.page.close()

        for method in ("auto", "sapg"):
            tab = Tab(browser, address + GRID.format(21, 11) + f"&shown={method}")
            under_way(tab)
            row(
                f"16,290 bars, four methods, showing {method}",
                f"{tab.page.evaluate(_FRAMES_IN, 8):.1f} frames a second",
                "5",
            )
            tab.page.close()

        tab = Tab(browser, address + GRID.format(33, 17))
        under_way(tab)
        row("95,764 bars", f"{tab.page.evaluate(_FRAMES_IN, 8):.1f} frames a second", "responsive")
        seconds, _ = timed(lambda: (tab.press("Stop"), wait_until(lambda: tab.row()[4] == "cancelled")))
        row("stopping it", f"{seconds:.2f} s, then {cores_in_use(server):.2f} cores busy", "1 s")
        tab.press("Run")
        under_way(tab)
        busy = cores_in_use(server)
        tab.page.close()
        time.sleep(1)
        row("a second after closing its tab", f"{cores_in_use(server):.2f} cores busy, from {busy:.2f}", "none")
