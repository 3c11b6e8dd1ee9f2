"""A served dashboard and a real Chromium, for the tests and the benchmarks."""

import re
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from playwright.sync_api import expect, sync_playwright

from tests.chromium import launch

ROOT = Path(__file__).parent.parent

expect.set_options(timeout=60_000)


def wait_until(condition, seconds=60, pause=0.02):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)
    return outcome


@contextmanager
def serving(*command, path="/app", port=0, **options):
    """Run a server on a free port, which stands for {port} in the command. Yields its address and process."""
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        probe.bind(("127.0.0.1", port))
        port = probe.getsockname()[1]
    address = f"http://localhost:{port}{path}"

    def answers():
        assert process.poll() is None, "the server ended"
        with suppress(OSError), urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address, timeout=60):
            return True

    with subprocess.Popen([str(part).replace("{port}", str(port)) for part in command], **options) as process:
        try:
            wait_until(answers)
            yield address, process
        finally:
            with suppress(psutil.NoSuchProcess):
                for child in psutil.Process(process.pid).children(recursive=True):
                    child.kill()
            process.kill()


def serve_app(*flags, **options):
    command = (sys.executable, "-m", "panel", "serve", "app", "--address", "localhost", "--port", "{port}", *flags)
    return serving(*command, cwd=ROOT, **options)


def sapg_serve(*flags, **options):
    return serving(sys.executable, "-m", "sapg_core", "serve", "--port", "{port}", *flags, cwd=ROOT, **options)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield launch(playwright)


class Tab:
    """One visitor. `faults` gathers script errors, failed loads and requests to other hosts."""

    def __init__(self, browser, address, size=(1366, 768)):
        # A browser's tabs share their cache, which spares each some seconds.
        self.page = page = (browser.contexts or [browser.new_context()])[0].new_page()
        page.set_viewport_size({"width": size[0], "height": size[1]})
        self.faults = []
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.faults.append(f"{line.text} {line.location}"))
        page.on("request", self._note_outside)
        page.goto(address)
        self.status, self.messages = page.locator(".status table"), page.locator(".messages")

    def _note_outside(self, request):
        if re.match(r"https?://(?!localhost:)", request.url):
            self.faults.append(f"outside request: {request.url}")

    def row(self, method="S-APG"):
        """Objective, gap, iteration, seconds and status, as the page shows them."""
        lines = (line.split("\t") for line in self.status.inner_text().splitlines())
        return next((cells[1:] for cells in lines if cells[0] == method), [""] * 5)

    def finished(self, method="S-APG", unlike=None, seconds=60, pause=0.1):
        """Wait for a run to end with an objective other than `unlike`, and return that."""

        def objective():
            text, *_, status = self.row(method)
            ended = status.startswith(("iteration limit", "converged", "diverged"))
            return ended and (value := float(text.replace(",", ""))) != unlike and value

        return wait_until(objective, seconds, pause)

    def box(self, label):
        return self.page.get_by_role("textbox", name=label)

    def type(self, label, value):
        self.box(label).fill(str(value))
        self.box(label).press("Enter")

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def use(self, tool):
        """Choose a tool of Design, and wait until the picture has it."""
        self.press(tool)
        expect(self.page.get_by_role("button", name=tool, exact=True)).to_have_class(re.compile("chosen"))

    def menu(self, place):
        return self.page.get_by_role("combobox").nth(place)

    def choose(self, place, option):
        self.menu(place).select_option(label=option)

    def open(self, name):
        self.page.get_by_role("tab", name=name).click()

    def data(self, source, column):
        script = """([name, key]) =>
            [...Bokeh.documents[0].all_models].filter(m => m.name == name).flatMap(m => [...m.data[key]])"""
        return self.page.evaluate(script, [source, column])

    def curve(self, chart, method):
        """The heights of a method's line."""
        return self.data(chart, "ys")[self.data(chart, "label").index(method)]

    def click_at(self, x, y, plot="truss"):
        self.page.mouse.click(*self.pixel_at(x, y, plot))

    def pixel_at(self, x, y, plot):
        """Of a point of a plot, given in its own coordinates."""
        script = """([name, x, y]) => {
            const view = [...Bokeh.index.all_views()].find(v => v.model.name == name && v.frame)
            const box = view.canvas_view.el.getBoundingClientRect()
            return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)]
        }"""
        self.page.wait_for_function(
            "n => [...Bokeh.index.all_views()].some(v => v.model.name == n && v.frame)", arg=plot
        )
        self.page.wait_for_timeout(400)  # two clicks any closer would be a double click
        return self.page.evaluate(script, [plot, x, y])

    def drag(self, start, end=None):
        """Drag on Design's picture, between points in metres; or click one."""
        script = """(svg, point) => {
            const [box, [x, y]] = [svg.getBoundingClientRect(), svg.place(point)]
            return [box.left + x, box.top + y]
        }"""
        mouse, picture = self.page.mouse, self.page.locator(".main .picture svg")
        mouse.move(*picture.evaluate(script, list(start)))
        mouse.down()
        mouse.move(*picture.evaluate(script, list(end or start)), steps=2)
        mouse.up()

    def upload(self, files):
        payload = [{"name": name, "mimeType": "text/plain", "buffer": data} for name, data in files.items()]
        self.page.locator("input[type=file]").set_input_files(payload)

    def download(self, name):
        with self.page.expect_download() as started:
            self.press(name)
        return Path(started.value.path()).read_bytes()
