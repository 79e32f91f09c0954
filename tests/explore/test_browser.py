"""The course in real JupyterLab, in Chromium."""

import re

import lab
import pytest
from playwright.sync_api import expect
from support import notebooks, read, short

import armalab as al


def test_start_opens_lesson_00_and_asks_for_the_token(page, address):
    assert page.request.get(re.match("http://[^/]+", address)[0] + "/api/contents").status == 403
    page.goto(address)
    expect(page.locator(".jp-Notebook h1")).to_contain_text("Start here")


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


@pytest.mark.slow
@pytest.mark.parametrize("path", notebooks("notebooks"), ids=short)
def test_a_lesson_runs_and_every_explorer_answers(page, address, path):
    lab.open_notebook(page, address, f"notebooks/{path.name}")
    lab.run_all(page)
    code = [cell.source for cell in read(path).cells if cell.cell_type == "code"]
    expect(lab.explorers(page)).to_have_count(sum("al.explore." in source for source in code))
    for explorer in lab.explorers(page).all():
        lab.nudge(explorer)
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr'], mjx-merror")).to_have_count(0)
    expect(page.locator(".jp-OutputArea", has_text="it/s]")).to_have_count(0)  # no progress bar stays


@pytest.mark.slow
def test_every_explorer_answers_in_notebook_7_and_fits_the_screen(page, address, folder):
    lab.run_cells(
        page, address, folder, *(f"al.explore.{name}()" for name in al.explore.__all__), interface="notebook"
    )
    expect(lab.explorers(page)).to_have_count(len(al.explore.__all__))
    for explorer in lab.explorers(page).all():
        lab.nudge(explorer)
        assert explorer.bounding_box()["height"] < 600
