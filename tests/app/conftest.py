import re

import pytest

from tests.browsing import Tab, serve_app


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    log = tmp_path_factory.mktemp("server") / "log"
    with log.open("w") as stream, serve_app(stderr=stream) as (address, _):
        yield address, log


@pytest.fixture
def visit(browser, server):
    address, log = server
    tabs, logged = [], len(log.read_text())

    def open_tab(query="", **options):
        tabs.append(Tab(browser, address + query, **options))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.page.close()
        assert tab.faults == []
    raised = set(re.findall(r"(?m)^[\w.]*?(\w+(?:Error|Exception))\b", log.read_text()[logged:]))
    assert raised <= {"StreamClosedError", "WebSocketClosedError"}  # Panel logs these if a tab closes mid-frame
