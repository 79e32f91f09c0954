"""From a control's move to the new picture in JupyterLab: each explorer against `interact` with pyplot.

python benchmarks/explorers.py [NAME ...]
"""

import math
import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page

import armalab as al

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
import lab

MOVES, DELAY = 12, 200
BASELINE = """
import matplotlib.pyplot as plt
from ipywidgets import interact
%config InlineBackend.figure_formats = ['png']  # the default, and quicker than use_style's

@interact(phi=(-0.99, 0.99, 0.01), theta=(-0.99, 0.99, 0.01))
def four_panels(phi=0.7, theta=0.4):
    process = al.ARMA(phi, theta)
    (path, roots), (acf, pacf) = plt.subplots(2, 2, figsize=(8.4, 4.7), dpi=100, layout="constrained")[1]
    al.plot.series(process.simulate(200, seed=1), path, title="A path")
    al.plot.roots(process, roots, reach=3)
    al.plot.stems(process.acf(20)[1:], acf, first=1, ylabel="correlation", title="ACF")
    al.plot.stems(process.pacf(20)[1:], pacf, first=1, ylabel="correlation", title="PACF")
    plt.show()
"""
# The clock runs inside the page. It stops when the PNG is decoded, or when the SVG is laid out.
TIME_ONE_MOVE = """async ([output]) => {
    const control = output.querySelector('.noUi-handle, [type=range], select'), start = performance.now();
    const png = () => output.querySelector('img'), old = png()?.src;
    const isDrawn = () => old ? png() && png().src !== old : output.querySelector('[aria-busy=false]');
    if (old) {
        control.dispatchEvent(new KeyboardEvent('keydown', {key: 'ArrowLeft'}));
    } else if (control.options) {
        control.selectedIndex = (control.selectedIndex + 1) % control.length;
        control.dispatchEvent(new Event('change'));
    } else {
        const from = control.value;
        control.stepUp(output.way ??= 2 * from > +control.min + +control.max ? -1 : 1);
        if (control.value === from) control.stepUp(output.way *= -1);
        control.dispatchEvent(new Event('input'));
    }
    await new Promise(done => new MutationObserver((_, observer) => isDrawn() && (observer.disconnect(), done()))
        .observe(output, {subtree: true, childList: true, attributeFilter: ['src', 'aria-busy']}));
    await (old ? png().decode() : output.querySelector('.panels').getBoundingClientRect());
    return performance.now() - start;
}"""
TIME_LETTING_GO = """root => {
    root.addEventListener('pointerup', () => window.letGo = performance.now());
    new MutationObserver(() => window.lastFrame = performance.now()).observe(root.querySelector('.caption'), {childList: true});
}"""


def moves(page: Page, address: str, folder: str, names: list[str]) -> None:
    """Four explorers to a notebook, as in the fullest lesson, with the baseline among them each time."""
    for first in range(0, len(names), 4):
        some = names[first : first + 4]
        lab.run_cells(page, address, folder, BASELINE, *(f"al.explore.{name}()" for name in some))
        medians = {}
        for number, name in enumerate(["interact", *some], 1):
            output = page.locator(".jp-CodeCell").nth(number).locator(".jp-OutputArea").first
            output.locator("img, .panels").scroll_into_view_if_needed()
            times = []
            for _ in range(MOVES + 1):
                page.wait_for_timeout(200)
                times.append(page.evaluate(TIME_ONE_MOVE, [output.element_handle()]))
            medians[name] = statistics.median(times[1:])
            print(f"{name:24}{medians[name]:6.1f} ms {medians['interact'] / medians[name]:6.1f}x", flush=True)


def slow_drag(page: Page, address: str, folder: str) -> None:
    lab.slow_down(page, DELAY)
    lab.run_cells(page, address, folder, "al.explore.arma([1, -0.5], 0.4)")
    explorer, lags = lab.explorers(page), []
    output = page.locator(".jp-OutputArea:has(.armalab-explorer)").element_handle()
    trip = statistics.median(page.evaluate(TIME_ONE_MOVE, [output]) for _ in range(5))
    explorer.evaluate(TIME_LETTING_GO)
    for _ in range(5):
        x, y = lab.centre(explorer.locator("[data-handle='phi:1']"))
        page.mouse.move(x, y)
        page.mouse.down()
        start = time.monotonic()
        while (seconds := time.monotonic() - start) < 3:
            page.mouse.move(x + 15 * math.sin(4.2 * seconds), y + 15 * (math.cos(4.2 * seconds) - 1))
        page.mouse.up()
        lab.settle(explorer)
        lags.append(page.evaluate("lastFrame - letGo"))
    print(
        f"A round trip of {trip:.0f} ms: the last frame came at most {max(lags) / trip:.2f} trips after letting go"
    )


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        lab.course_server(Path(folder)) as address,
        lab.browser_page() as page,
    ):
        moves(page, address, folder, sys.argv[1:] or al.explore.__all__)
        slow_drag(page, address, folder)
