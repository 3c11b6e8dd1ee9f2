"""From an edit of about 100 members to their new colours, against a click that only changes the tool"""

from statistics import median

from tests.browsing import Tab, chromium, expect, serve_app

from .measure import header, row

_KINDS = {"bridge": {"Panels": 24}, "roof": {"Panels": 24, "Span": 24, "Rise": 5}, "mast": {}}
_SECTIONS = ("CHS 168.3 x 5", "CHS 139.7 x 4")
_EDITS = 9
# It ends with the first frame in which the picture has been drawn anew.
_TIMED = """([control, svg, value]) => new Promise((done) => {
    const began = performance.now()
    const watcher = new MutationObserver(() => {
        if (value && !svg.innerHTML.includes(value)) return
        watcher.disconnect()
        requestAnimationFrame(() => done(performance.now() - began))
    })
    watcher.observe(svg, { childList: true, subtree: true })
    if (value) Object.assign(control, { value }).dispatchEvent(new Event("change"))
    else control.click()
})"""


def main():
    with serve_app("--log-level", "warning") as (address, _), chromium() as browser:
        tab = Tab(browser, address + "?workspace=design")
        page = tab.page

        def timed(control, value=""):
            page.wait_for_timeout(700)
            svg = page.locator(".main .picture svg")
            return page.evaluate(_TIMED, [control.element_handle(), svg.element_handle(), value])

        header("Truss", "An edit (ms)", "The slowest (ms)", "A click (ms)", "Ratio")
        for kind, numbers in _KINDS.items():
            page.get_by_label("Start from").select_option(f"kind: {kind}")
            page.wait_for_timeout(1000)
            for label, value in numbers.items():
                tab.type(label, value)
            expect(page.locator(".main .bar")).to_have_count(97 if kind == "mast" else 93)
            page.get_by_label("Selected").select_option("all members")
            section = page.get_by_label("Section", exact=True)
            edits = [timed(section, _SECTIONS[turn % 2]) for turn in range(_EDITS)]
            tools = [page.get_by_role("button", name=name, exact=True) for name in ("Pin", "Select")]
            click = median(timed(tools[turn % 2]) for turn in range(6))
            row(kind, f"{median(edits):.0f}", f"{max(edits):.0f}", f"{click:.0f}", f"{median(edits) / click:.1f}")
