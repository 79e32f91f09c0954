"""The site's build time and size, each lesson's weight, and the time of a move against the screen's own frame.

python benchmarks/web_site.py [DIR]   With a DIR that holds a site already, the first time is not a full build's.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from lab import browser_page  # noqa: E402
from visitor import file_server, visit, watch  # noqa: E402

# From the slider's event until the new picture is laid out. The first pass fetches the frames, and is not timed.
MOVES = """async () => {
    const slider = document.querySelector('[type=range]'), caption = document.querySelector('.armalab-explorer .caption');
    const frame = () => new Promise(requestAnimationFrame), times = [], frames = [];
    for (let move = 0; move < 24; move++) {
        const last = await frame(), answered = new Promise(done => {
            const watcher = new MutationObserver(() => caption.ariaBusy === 'false' && done(watcher.disconnect()));
            watcher.observe(caption, {attributes: true});
        });
        frames.push(await frame() - last);
        const start = performance.now();
        slider.value = Math.round(slider.max * (move % 12 + 0.5) / 12);
        slider.dispatchEvent(new Event('input'));
        await answered;
        caption.getBoundingClientRect();
        times.push(performance.now() - start);
    }
    return [times.slice(12), frames];
}"""


def main(site: Path) -> None:
    for label in "build", "again":
        start = time.perf_counter()
        subprocess.run([sys.executable, "-m", "armalab", "site", site], cwd=ROOT, check=True)
        print(f"{label}: {time.perf_counter() - start:.1f} s")
    print(f"size: {sum(path.stat().st_size for path in site.rglob('*') if path.is_file()) / 1e6:.0f} MB")
    with file_server(site) as address, browser_page() as page:
        for lesson in sorted(site.glob("notebooks/*.html")):
            fresh = page.context.browser.new_page()  # with nothing in its cache
            seen = watch(fresh, address)
            visit(fresh, f"{address}notebooks/{lesson.name}")
            fresh.wait_for_load_state("networkidle")
            print(f"{lesson.stem:26}{seen.loaded / 1e6:5.2f} MB")
            fresh.close()
        for path in sorted(site.glob("explorers/*.html")):
            visit(page, f"{address}explorers/{path.name}")
            if page.locator("[type=range]").count():
                move, frame = map(statistics.median, page.evaluate(MOVES))
                print(f"{path.stem:26}{move:5.1f} ms, {move / frame:.2f} of a screen frame")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else f"{scratch}/course").resolve())
