"""The course in real JupyterLab, in Chromium."""

import os
import re

import lab
import pytest
from playwright.sync_api import expect
from support import notebooks, read, short

import armalab as al

expect.set_options(timeout=lab.PATIENCE)


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    if not lab.find_browser():
        refuse = pytest.fail if os.environ.get("ARMALAB_REQUIRE_BROWSER") else pytest.skip
        refuse("No Chromium or Chrome is on the PATH, so the browser tests cannot run.")
    with lab.course_server(tmp_path_factory.mktemp("lab")) as address:
        yield address


@pytest.fixture
def page(address):
    with lab.browser_page() as page:
        yield page


def test_start_opens_lesson_00_and_asks_for_the_token(page, address):
    assert page.request.get(re.match("http://[^/]+", address)[0] + "/api/contents").status == 403
    page.goto(address)
    expect(page.locator(".jp-Notebook h1")).to_contain_text("Start here")


def test_a_slider_moves_its_own_picture_and_a_drag_builds_no_queue(page, address):
    lab.open_notebook(page, address, "notebooks/01_definitions.ipynb")
    lab.run_all(page)
    expect(lab.explorers(page)).to_have_count(4)
    first, second = lab.explorers(page).nth(0), lab.explorers(page).nth(1)
    untouched = second.locator(".widget-image").get_attribute("src")
    before = first.locator(".widget-image").get_attribute("src")
    first.locator(".noUi-handle").press("ArrowRight")
    expect(first.locator(".widget-image")).not_to_have_attribute("src", before)
    expect(first).to_contain_text("keeps 81%")

    # 100 moves arrive faster than any frame can be drawn. A queue would draw them all.
    first.evaluate(
        """explorer => {
            window.frames_drawn = 0;
            new MutationObserver(() => window.frames_drawn++)
                .observe(explorer.querySelector('.widget-image'), {attributeFilter: ['src']});
            for (let i = 0; i < 100; i++)
                explorer.querySelector('.noUi-handle').dispatchEvent(new KeyboardEvent('keydown', {key: 'ArrowLeft'}));
        }"""
    )
    expect(first).to_contain_text("keeps 19%")
    assert page.evaluate("window.frames_drawn") < 10
    assert second.locator(".widget-image").get_attribute("src") == untouched


def test_a_blank_set_runs_and_then_marks_a_wrong_and_a_right_answer(page, address):
    lab.open_notebook(page, address, "exercises/01_definitions.ipynb")
    lab.run_all(page)
    expect(page.locator(".jp-CodeCell").last).to_contain_text("Score: 0 of")
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)

    cell, q = (
        page.locator(".jp-CodeCell", has_text="mean_from_intercept.check"),
        al.homework(1).mean_from_intercept,
    )
    for answer, words in (q.c, "That is the intercept"), (round(q.c / (1 - sum(q.phi)), 2), "Right."):
        cell.locator(".cm-content").fill(f"hw.mean_from_intercept.check({answer})")
        page.keyboard.press("Control+Enter")
        expect(cell.locator(".jp-OutputArea")).to_contain_text(words)


def explorers_answer(page, address, path, interface):
    lab.open_notebook(page, address, f"notebooks/{path.name}", interface)
    lab.run_all(page)
    code = [cell.source for cell in read(path).cells if cell.cell_type == "code"]
    expect(lab.explorers(page)).to_have_count(sum("al.explore." in source for source in code))
    for explorer in lab.explorers(page).all():
        lab.nudge(explorer)
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr'], mjx-merror")).to_have_count(0)
    expect(page.locator(".jp-OutputArea", has_text="it/s]")).to_have_count(0)  # no progress bar stays


@pytest.mark.slow
@pytest.mark.parametrize("path", notebooks("notebooks"), ids=short)
def test_a_lesson_runs_and_every_explorer_answers(page, address, path):
    explorers_answer(page, address, path, "lab")


@pytest.mark.slow
def test_notebook_7(page, address):
    explorers_answer(page, address, notebooks("notebooks")[1], "notebook")
