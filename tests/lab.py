"""Drives JupyterLab in Chromium, as a student would. The browser tests and the benchmarks share it."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import nbformat
from playwright.sync_api import TimeoutError as Timeout
from playwright.sync_api import sync_playwright

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
PATIENCE = 180_000  # milliseconds


def find_browser():
    return next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)


@contextlib.contextmanager
def course_server(folder, *options):
    """Run `armalab start` on a copy in folder/course. Yields the address that it prints, token and all."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    private = {f"JUPYTER_{kind}_DIR": str(folder / kind.lower()) for kind in ("CONFIG", "DATA", "RUNTIME")}
    # By default JupyterLab builds only the cells near the screen, and a test could not find the others.
    settings = folder / "config/lab/user-settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings"
    settings.parent.mkdir(parents=True, exist_ok=True)
    settings.write_text('{"windowingMode": "none"}')
    log = folder / "server.log"
    command = [
        sys.executable,
        "-m",
        "armalab",
        "start",
        str(folder / "course"),
        "--no-browser",
        "--allow-root",
    ]
    with log.open("wb") as file:
        server = subprocess.Popen(
            [*command, "--port", str(port), *options],
            stdout=file,
            stderr=file,
            env=os.environ | private,
            stdin=subprocess.DEVNULL,
            start_new_session=True,
        )
    try:
        for _ in range(PATIENCE // 100):
            if found := re.search(r"http://127\.0\.0\.1:\d+/\S*token=\w+", log.read_text(errors="replace")):
                break
            assert server.poll() is None, log.read_text(errors="replace")
            time.sleep(0.1)
        yield found[0]
    finally:
        server.terminate()
        server.wait()


@contextlib.contextmanager
def browser_page(width=1366, height=768, **options):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_browser(), args=OFFLINE)
        page = browser.new_page(viewport={"width": width, "height": height}, **options)
        page.set_default_timeout(PATIENCE)
        page.on("dialog", lambda dialog: dialog.accept())
        yield page
        browser.close()


def open_notebook(page, address, name, interface="lab"):
    """Open the notebook alone, and wait for its kernel."""
    server, token = re.fullmatch(r"(http://[^/]+).*token=(\w+)", address).groups()
    headers = {"Authorization": f"token {token}"}
    page.goto("about:blank")
    for session in page.request.get(f"{server}/api/sessions", headers=headers).json():
        page.request.delete(f"{server}/api/sessions/{session['id']}", headers=headers)
    route = f"lab/workspaces/w{time.monotonic_ns()}/tree" if interface == "lab" else "notebooks"
    page.goto(f"{server}/{route}/{Path(name).as_posix()}?token={token}")
    page.wait_for_selector(".jp-Notebook .jp-CodeCell .cm-content")
    # The indicator says idle before there is a kernel too, and cells that are run then are skipped.
    page.wait_for_selector(".jp-Toolbar-kernelName:has-text('Python 3')", state="attached")
    for _ in range(PATIENCE // 100):
        kernels = page.request.get(f"{server}/api/kernels", headers=headers).json()
        if any(kernel["connections"] for kernel in kernels):
            break
        page.wait_for_timeout(100)
    page.wait_for_selector(".jp-Notebook-ExecutionIndicator[data-status=idle]", state="attached")


def run_all(page):
    page.evaluate(
        """() => {
            window.isBusy = () => [...document.querySelectorAll('.jp-InputPrompt')].some(p => p.textContent.includes('*'));
            window.wasBusy = false;
            new MutationObserver(() => window.wasBusy ||= isBusy())
                .observe(document.querySelector('.jp-Notebook'), {subtree: true, childList: true, characterData: true});
        }"""
    )
    for _ in range(10):
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu-itemLabel").get_by_text("Run All Cells", exact=True).click()
        with contextlib.suppress(Timeout):
            page.wait_for_function("() => wasBusy", polling=100, timeout=5000)
            page.wait_for_function("() => !isBusy()", polling=200)
            return
    raise AssertionError("Run All Cells did not run them.")


def run_cells(page, address, folder, *sources, interface="lab"):
    """Open and run a new notebook in the course_server's folder, with armalab imported in a first cell."""
    cells = map(nbformat.v4.new_code_cell, ["import armalab as al\nal.plot.use_style()", *sources])
    notebook, name = nbformat.v4.new_notebook(cells=list(cells)), f"n{time.monotonic_ns()}.ipynb"
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, Path(folder, "course", name))
    open_notebook(page, address, name, interface)
    run_all(page)


def explorers(page):
    """The live explorers on the page."""
    return page.locator(".armalab-explorer")


def picture(explorer):
    return explorer.locator(".panels").inner_html()


def settle(explorer):
    """Wait until every move has been answered."""
    explorer.locator(".caption[aria-busy=false]").wait_for()


def centre(element):
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(handle, *places):
    handle.scroll_into_view_if_needed()
    mouse = handle.page.mouse
    mouse.move(*centre(handle))
    mouse.down()
    for place in places:
        mouse.move(*place, steps=5)
    mouse.up()


def nudge(explorer):
    """Move the first control well away from where it is, and wait for the picture to change."""
    control = explorer.locator("[type=range], select").first
    control.scroll_into_view_if_needed()
    explorer.locator(".marks path").first.wait_for(state="attached")
    before = picture(explorer)
    if control.get_attribute("type"):
        box, is_high = control.bounding_box(), control.evaluate("s => 2 * s.value > +s.min + +s.max")
        control.click(position={"x": box["width"] * (0.25 if is_high else 0.85), "y": box["height"] / 2})
    else:
        control.select_option(index=1)
    settle(explorer)
    assert picture(explorer) != before and not explorer.locator(".notice").inner_text()


def slow_down(page, milliseconds):
    """Add this much to each round trip to the kernel, in pages that are opened from now on."""
    page.add_init_script(
        f"""const send = WebSocket.prototype.send;
        WebSocket.prototype.send = function (data) {{ setTimeout(() => send.call(this, data), {milliseconds}); }};"""
    )
