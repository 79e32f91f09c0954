"""Marking written answers in Chromium, from a file, as an instructor would."""

import base64
import csv
import io
import os
import tracemalloc
from dataclasses import replace
from pathlib import Path

import lab
import pytest
from PIL import Image

from armalab.classroom.key import Item, Key
from armalab.classroom.report import marking_page
from armalab.classroom.report.marking_page import WrittenAnswer, write_marking_page


def question(name, *points):
    rubric = "".join(f"\n- Step {n} uses $\\phi$ ({each} points)" for n, each in enumerate(points, 1))
    texts = (
        f"## About {name} ({sum(points):g} points)\n\nShow it.",
        "**Solution.** Thus.",
        f"**Rubric.**\n{rubric}",
    )
    cells = [{"cell_type": "markdown", "metadata": {}, "source": text} for text in texts]
    return Item(name, 1, round(sum(points), 6), cells)


KEY = Key("hw", "hush", True, (question("wave", 0.1, 0.2, 2.7), question("roots", 1, 1)))
NAMES = ["annika", "bartholomew", 'Zoë "Z", Jr\'s']


def answer(who, exercise="wave", text="Because.", attachments=None):
    cells = [{"source": text, "attachments": attachments}] if text else []
    return WrittenAnswer(who, exercise, "", lambda: cells, "f1", None, (), "")


CLASS = [
    answer(who, name, f"Text {n} on {name}") for name in ("roots", "wave") for n, who in enumerate(NAMES)
]


@pytest.fixture(scope="module")
def browser():
    if not lab.find_browser():
        refuse = pytest.fail if os.environ.get("ARMALAB_REQUIRE_BROWSER") else pytest.skip
        refuse("No Chromium or Chrome is on the PATH, so the browser tests cannot run.")
    with lab.browser_page() as page:
        yield page.context.browser


@pytest.fixture
def page(browser):
    with browser.new_context() as context:
        errors = []
        context.on("weberror", lambda each: errors.append(each.error))
        yield context.new_page()
        assert not errors


@pytest.fixture
def visit(page, tmp_path):
    def visit(answers, key=KEY):
        write_marking_page(tmp_path / "marking.html", key, answers)
        page.goto((tmp_path / "marking.html").as_uri())

    return visit


def saved(page):
    with page.expect_download() as download:
        page.keyboard.press("s")
    assert download.value.suggested_filename == "hw.written.csv"
    content = Path(download.value.path()).read_bytes()
    assert content.startswith(b"\xef\xbb\xbfstudent,exercise,points,comment,rubric,answer\r\n")
    return list(csv.reader(io.StringIO(content.decode(), newline="")))[1:]


def author(page):
    return NAMES[int(page.inner_text("#answer").split()[1])]


def test_a_class_is_marked_from_the_keyboard(page, visit):
    visit(CLASS)
    authors = []
    for keys in '12cSee "f", né 1\n', "0", "cOnly a comment\n", "f2", "=1,5\n", "":
        assert f"on {'wave' if len(authors) < 3 else 'roots'}" in page.inner_text("#answer")
        assert page.inner_text("#mark") == "not marked"
        assert not any(name in page.inner_text("body") for name in NAMES)
        authors.append(author(page))
        page.keyboard.type(keys + "n")
    assert page.inner_text("#progress") == "2 of 3 marked, 4 of 6 in all"
    assert page.inner_text("#unsaved") == "Not saved yet: 4."
    page.reload()
    assert page.inner_text("#place") == "Answer 3 of 3"
    assert saved(page) == [
        [authors[0], "wave", "0.3", 'See "f", né 1', "1 2", "f1"],
        [authors[1], "wave", "0", "", "", "f1"],
        [authors[3], "roots", "1", "", "1", "f1"],
        [authors[4], "roots", "1.5", "", "", "f1"],
    ]
    assert not page.inner_text("#unsaved")
    page.keyboard.type("u")
    assert page.input_value("#comment") == "Only a comment"
    page.keyboard.type("pr")
    assert (author(page), page.inner_text("#mark")) == (authors[1], "not marked")


def test_the_mouse_does_as_well(page, visit):
    visit(CLASS)
    page.select_option("#question", label="About roots")
    page.get_by_text("Step 1").click()
    page.click("#next")
    page.click("#full")
    assert [row[1:5] for row in saved(page)] == [["roots", "1", "", "1"], ["roots", "2", "", "1 2"]]


@pytest.mark.parametrize("typed", ["12", "-1", "1e0", "1.2.3"])
def test_points_that_cannot_be_given_leave_the_mark_as_it_was(page, visit, typed):
    visit(CLASS)
    page.keyboard.type(f"3={typed}\n")
    assert "from 0 to 3" in page.inner_text("#refusal")
    assert saved(page)[0][2] == page.input_value("#points") == "2.7"


def test_work_in_progress_gives_way_only_to_something_newer(page, visit):
    def mark(key=KEY, **changes):
        visit([replace(CLASS[-1], **changes)], key)
        return page.inner_text("#mark")

    mark()
    page.keyboard.type("3")
    saved(page)
    page.keyboard.type("2")
    assert mark() == "2.9 out of 3"
    assert mark(fingerprint="rewritten") == mark(replace(KEY, secret="next term")) == "not marked"
    assert mark(points=2.7, ticks=(3,)) == "2.9 out of 3"  # the saved file came back, and is older
    assert mark(points=1.0, comment="Regraded") == "1 out of 3"
    assert saved(page) == [[NAMES[-1], "wave", "1", "Regraded", "", "f1"]]
    assert mark(points=2.7, ticks=(3,)) == "2.7 out of 3"


def test_two_tabs_share_their_work(page, visit):
    visit(CLASS)
    other = page.context.new_page()
    other.goto(page.url)
    other.keyboard.type("nf")
    page.get_by_text("1 of 3 marked").wait_for()
    assert [row[2] for row in saved(page)] == ["3"]


def test_a_browser_that_keeps_nothing_says_so_and_still_saves(page, visit):
    page.add_init_script("Storage.prototype.setItem = () => { throw new Error('full') }")
    visit([answer("annika", text="")])
    assert "No answer was found" in page.inner_text("#answer")
    page.keyboard.type("0")
    assert "Save before" in page.inner_text("#trouble") and saved(page)[0][2] == "0"


def picture(side):
    Image.frombytes("L", (side, side), os.urandom(side**2)).save(file := io.BytesIO(), "png")
    return {"a.png": {"image/png": base64.b64encode(file.getvalue()).decode()}}


RAW = "<script>window.ran = 1</script><img src='missing.png' onerror='window.ran = 1'>"


def test_maths_and_images_are_drawn_and_the_rest_is_text(page, visit):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    text = f"$\\frac{{a}}{{b}}$ ![](attachment:a.png) ![](missing.png) </template>{RAW}"
    visit([replace(answer(f"'>{RAW}", text=text, attachments=picture(40)), comment=RAW, given="lag = 7")])
    top, bottom = (page.locator("#answer mi").nth(n).bounding_box() for n in (0, 1))
    assert top["y"] + top["height"] <= bottom["y"]
    assert (
        page.locator("#answer img").evaluate("image => image.decode().then(() => image.naturalWidth)") == 40
    )
    assert all(words in page.inner_text("main") for words in (RAW, "lag = 7", "Show it.", "Thus."))
    assert page.evaluate("window.ran") is None
    assert [url for url in requests if not url.startswith("data:")] == [page.url]


def test_the_policy_holds_even_if_html_got_through(page, visit, monkeypatch, tmp_path):
    Image.new("L", (5, 5)).save(tmp_path / "local.png")
    monkeypatch.setattr(marking_page, "render", lambda text, *_: marking_page.Markup(text))
    visit([answer("annika", text=f"<img src='local.png'>{RAW}")])
    page.wait_for_function("() => [...document.images].every(image => image.complete)")
    assert page.evaluate("[window.ran, ...[...document.images].map(image => image.naturalWidth)]") == [
        None,
        0,
        0,
    ]


def test_the_order_owes_nothing_to_names_or_to_the_download(tmp_path):
    def order(names, exercise):
        seen = []
        answers = [
            replace(answer(who, exercise), cells=lambda who=who: seen.append(who) or []) for who in names
        ]
        write_marking_page(tmp_path / "marking.html", KEY, answers)
        return seen

    names = [f"s{n:02}" for n in range(20)]
    assert order(names, "wave") == order(names[::-1], "wave") not in (names, order(names, "roots"))
    assert KEY.secret not in (tmp_path / "marking.html").read_text(encoding="utf-8")


def test_the_class_is_never_in_memory_at_once(tmp_path):
    image = picture(400)
    answers = [answer(f"s{n}", text=f"{n} ![](attachment:a.png)", attachments=image) for n in range(100)]
    write_marking_page(tmp_path / "marking.html", KEY, answers[:1])
    tracemalloc.start()
    write_marking_page(tmp_path / "marking.html", KEY, answers)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (tmp_path / "marking.html").stat().st_size / 4
