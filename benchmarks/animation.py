"""Records the README's animation of a drag.

python benchmarks/animation.py
"""

import io
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))
import lab  # noqa: E402

ROUTE = np.array([(0, 0), (70, 70), (112, 106), (60, 133), (-120, 105), (-110, 20), (0, 0)])  # pixels

with (
    tempfile.TemporaryDirectory() as folder,
    lab.course_server(Path(folder)) as address,
    lab.browser_page() as page,
):
    lab.run_cells(page, address, folder, "al.explore.ar2_triangle()")
    explorer, frames = lab.explorers(page), []
    start = np.array(lab.centre(explorer.locator("[data-handle='phi1 phi2']")))
    page.mouse.move(*start)
    page.mouse.down()
    for before, after in zip(ROUTE, ROUTE[1:]):
        for place in np.linspace(before, after, 8, endpoint=False):
            page.mouse.move(*start + place)
            lab.settle(explorer)
            frames.append(Image.open(io.BytesIO(explorer.screenshot())).convert("RGB").quantize(64))
frames[0].save(ROOT / "docs" / "drag.gif", save_all=True, append_images=frames[1:], duration=160, loop=0)
