"""The whole site, and an instructor's small one, in Chromium against a plain file server.

Set ARMALAB_SITE to a folder to keep the site there, so that the next run need not record it again.
"""

import json
import os
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import numpy as np
import pytest
from bs4 import BeautifulSoup
from classes import armalab
from lab import browser_page, centre, drag, explorers, find_browser, nudge, picture, settle
from nbformat.v4 import new_code_cell, new_markdown_cell
from support import ROOT, notebooks, read
from visitor import file_server, visit, watch

import armalab as al
from armalab.course.site.exhibits import find_exhibits
from armalab.explore._widget import to_json

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        not (find_browser() or os.environ.get("ARMALAB_REQUIRE_BROWSER")), reason="needs Chromium"
    ),
]
EXHIBITS = {each.name: each for each in find_exhibits({path: read(path) for path in notebooks("notebooks")})}
STILLS = ["guess_the_order", "draw_your_forecast", "match_the_fingerprint"]
LIVE = [name for name in EXHIBITS if name not in STILLS]
PAGES = [
    "index.html",
    "gallery.html",
    *(f"{path.parent.name}/{path.stem}.html" for path in notebooks("notebooks", "exercises")),
    *(f"docs/{path.stem}.html" for path in sorted((ROOT / "docs").glob("*.md"))),
]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = Path(os.environ.get("ARMALAB_SITE") or tmp_path_factory.mktemp("www") / "course")
    done = armalab("site", folder, cwd=ROOT)
    assert (done.returncode, done.stderr) == (0, "")
    return folder


@pytest.fixture(scope="module")
def address(site):
    with file_server(site) as address:
        yield address


@pytest.fixture(scope="module")
def browser():
    with browser_page() as page:
        yield page.context.browser


@pytest.fixture
def page(browser, address):
    page = browser.new_page(viewport={"width": 1366, "height": 900})
    seen = watch(page, address)
    yield page
    page.close()
    assert seen.troubles == []


def shown(explorer):
    boxes = explorer.locator(".sliding").all()
    return {
        box.locator("[type=range]").get_attribute("name"): float(
            box.locator("[type=text]").input_value().replace("−", "-")
        )
        for box in boxes
    }


def test_no_link_is_dead_and_every_picture_has_its_words(site):
    pages = {path: BeautifulSoup(path.read_bytes(), "html.parser") for path in site.resolve().rglob("*.html")}
    anchors = {path: {"", *(each["id"] for each in soup.select("[id]"))} for path, soup in pages.items()}
    for path, soup in pages.items():
        for link in (
            urlsplit(each.get("href") or each["src"]) for each in soup.select("a[href], link[href], [src]")
        ):
            if not link.scheme:
                target = (path.parent / unquote(link.path)).resolve() if link.path else path
                assert target.is_file() and not link.path.startswith("/"), (path, link)
                assert unquote(link.fragment) in anchors.get(target, {""}), (path, link)
        assert path.name == "gallery.html" or all(
            len(each["alt"].split()) > 3 for each in soup.select("img")
        ), path
    assert not [
        each
        for soup in pages.values()
        for each in soup.select(".myst, .problematic")
        if "xref" in each["class"]
    ]


def test_no_solution_is_published(site):
    assert not list(site.rglob("solutions"))
    for path in (*site.glob("exercises/*"), *site.glob("files/exercises/*")):
        assert not re.search("BEGIN SOLUTION|A model answer|✓", path.read_text(encoding="utf-8")), path


@pytest.mark.parametrize("name", PAGES)
def test_a_page_fits_a_phone_with_its_maths_typeset(page, address, name):
    page.set_viewport_size({"width": 390, "height": 800})
    visit(page, address + name)
    page.evaluate("() => document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.evaluate("() => document.documentElement.scrollWidth") <= 390
    assert page.locator("mjx-merror, .math:not(:has(mjx-container))").count() == 0
    prose = page.evaluate(
        """() => { const copy = document.querySelector('article').cloneNode(true);
                   copy.querySelectorAll('code, pre, noscript, .math').forEach(each => each.remove());
                   return copy.textContent; }"""
    )
    assert not re.findall(r".{0,30}(?:\$|\*\*|<details|\]\().{0,30}", prose)


@pytest.mark.parametrize("name", LIVE)
def test_recorded_frames_are_pythons_and_hold_what_the_lesson_asks_for(page, address, name):
    visit(page, f"{address}explorers/{name}.html")
    nudge(explorers(page))
    folder = page.locator(".exhibit").get_attribute("data-recording")
    axes = page.request.get(f"{address}explorers/{folder}start.json").json()["axes"]
    tries = dict(re.findall(r"(\w+)=(\S+)", " ".join(re.findall("<!-- try(.*?)-->", EXHIBITS[name].advice))))
    assert all(float(value) in axes[key] for key, values in tries.items() for value in values.split(","))
    rng, python = np.random.default_rng(0), EXHIBITS[name].run()
    settings = [{key: options[rng.integers(len(options))] for key, options in axes.items()} for _ in range(4)]
    frames = page.evaluate(
        """async ([folder, settings]) => {
            const {Recording} = await import('../_static/recorded.js');
            const source = new Recording(folder, await (await fetch(folder + 'start.json')).json());
            return JSON.stringify(await Promise.all(settings.map(each => source.frameAt(source.place(each)))));
        }""",
        [folder, settings],
    )
    for setting, frame in zip(settings, json.loads(frames), strict=True):
        python.set(**setting)
        assert frame == json.loads(to_json(python._frame()))


@pytest.mark.parametrize("name", LIVE)
def test_every_handle_moves_a_control(page, address, name):
    visit(page, f"{address}explorers/{name}.html")
    explorer = explorers(page)
    for place in range(explorer.locator("[data-handle]").count()):
        handle, before, moved = explorer.locator("[data-handle]").nth(place), shown(explorer), False
        for way in 1, -1:
            x, y = centre(handle)
            drag(handle, (x + 70 * way, y - 50 * way))
            settle(explorer)
            moved |= shown(explorer) != before
            explorer.get_by_role("button", name="Reset").click()
            settle(explorer)
        assert moved and shown(explorer) == before, handle.get_attribute("data-handle")


def test_a_root_follows_the_pointer_and_the_arrow_keys(page, address):
    visit(page, f"{address}explorers/root_pair.html")
    explorer, root = explorers(page), page.locator("[data-handle=upper]")
    x, y = centre(root)
    drag(root, (x - 60, y - 30))
    settle(explorer)
    assert np.hypot(*np.subtract(centre(root), (x - 60, y - 30))) < 12
    before = shown(explorer)
    root.press("ArrowLeft")
    settle(explorer)
    assert shown(explorer)["angle"] > before["angle"]


def test_the_readout_is_what_was_drawn_and_the_address_keeps_it(page, address):
    visit(page, f"{address}notebooks/01_definitions.html")
    explorer = page.locator("#echo")
    explorer.get_by_label("θ, typed").fill("0.4321")
    explorer.get_by_label("θ, typed").press("Enter")
    explorer.get_by_label("φ, typed").fill("-0.8765")
    explorer.get_by_label("φ, typed").press("Enter")
    settle(explorer)
    values = shown(explorer)
    assert explorer.locator(".caption").inner_text() == al.explore.echo(**values).caption
    assert abs(values["phi"] + 0.8765) < 0.2
    visit(page, explorer.locator(".own-page").evaluate("link => link.href"))
    assert shown(explorers(page)) == values
    before = picture(explorers(page))
    page.get_by_role("button", name="New shocks").click()
    page.wait_for_url("**seed=2")
    assert picture(explorers(page)) != before


def test_a_button_with_an_action_works(page, address):
    visit(page, f"{address}explorers/machine.html")
    for _ in range(3):
        page.get_by_role("button", name="Next step").click()
    settle(explorers(page))
    assert shown(explorers(page))["t"] == 4


def test_a_lost_connection_keeps_the_last_picture_and_its_readout(browser, address):
    page = browser.new_page()
    visit(page, f"{address}explorers/ar1.html")
    page.route("**/*.bin", lambda route: route.abort())
    page.locator("[type=range]").press("Home")
    page.get_by_text("could not be loaded").wait_for()
    assert shown(explorers(page)) == {"phi": 0.8}
    page.unroute("**/*.bin")
    nudge(explorers(page))


@pytest.mark.parametrize("name", STILLS)
def test_one_that_needs_python_says_where_to_run_it(page, address, name):
    visit(page, f"{address}explorers/{name}.html")
    assert (
        page.locator(".exhibit img").is_visible() and page.get_by_text("download the notebook").is_visible()
    )


def test_a_lesson_fits_a_laptop_and_prints_without_its_menus(page, address):
    visit(page, f"{address}notebooks/16_regression.html")
    assert page.locator(".toc-drawer").evaluate("drawer => drawer.getBoundingClientRect().right") <= 1366
    page.emulate_media(media="print")
    assert not page.locator(".skip-to-content, .sidebar-drawer, [type=range]").filter(visible=True).count()


def test_search_finds_a_lesson(page, address):
    page.goto(f"{address}search.html?q=portmanteau")
    page.locator("#search-results a[href*='07_diagnostics']").first.wait_for()


def test_an_instructors_lesson_becomes_their_site_and_is_built_once(tmp_path):
    cells = [
        new_markdown_cell("# Our lake\n\nSee [the set](../exercises/absent.ipynb), and $\\phi$."),
        new_code_cell("import armalab as al\nstart = 0.37"),
        new_code_cell("al.explore.ar1(phi=start)"),
        new_markdown_cell("Try 0.123.\n<!-- try phi=0.123 -->"),
    ]
    (lesson := tmp_path / "notebooks" / "our lake.ipynb").parent.mkdir()
    nbformat.write(nbformat.v4.new_notebook(cells=cells), lesson)
    armalab("build", lesson, check=True)
    command = ["site", "out", "--repository", "someone/lake"]
    assert armalab(*command, cwd=tmp_path).stderr == ""
    html = (tmp_path / "out/notebooks/our lake.html").read_text(encoding="utf-8")
    assert "gh/someone/lake/HEAD?urlpath=lab/tree/armalab-course/notebooks/our%20lake.ipynb" in html
    (start,) = (tmp_path / "out").glob("frames/*/start.json")
    recorded, written = json.loads(start.read_bytes()), start.stat().st_mtime_ns
    assert recorded["frame"]["values"]["phi"] == 0.37 and 0.123 in recorded["axes"]["phi"]
    assert "Nothing has changed" in armalab(*command, cwd=tmp_path).stdout

    lesson.rename(lesson.with_name("pond.ipynb"))
    armalab(*command, cwd=tmp_path, check=True)
    assert [path.name for path in (tmp_path / "out/notebooks").iterdir()] == ["pond.html"]
    assert start.stat().st_mtime_ns == written
