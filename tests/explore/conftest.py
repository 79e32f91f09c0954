import os

import lab
import pytest
from playwright.sync_api import expect

expect.set_options(timeout=lab.PATIENCE)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(scope="module")
def address(folder):
    if not lab.find_browser():
        refuse = pytest.fail if os.environ.get("ARMALAB_REQUIRE_BROWSER") else pytest.skip
        refuse("No Chromium or Chrome is on the PATH, so the browser tests cannot run.")
    with lab.course_server(folder) as address:
        yield address


@pytest.fixture
def page(address):
    """It fails the test if it asks another host for anything."""
    with lab.browser_page(has_touch=True) as page:
        urls = []
        page.on("request", lambda request: urls.append(request.url))
        yield page
    assert [url for url in urls if not url.startswith(("http://127.0.0.1:", "blob:", "data:"))] == []
