"""Flags for copying, on answers that were written independently and on copies planted among them."""

import json
import re

import pytest
from support import ROOT

from armalab.classroom.key import Item, Key
from armalab.classroom.mark.copying import Likeness, alike, pasted, students_code
from armalab.classroom.report.copies import write_copies
from armalab.course import bank
from armalab.course.blank import blank_source

CLASS = {
    path.stem: json.loads(path.read_bytes())
    for path in sorted((ROOT / "benchmarks" / "independent_solutions").glob("[ab]*.json"))
}
ONE, OTHER = CLASS[min(CLASS)], CLASS[max(CLASS)]


def key_of(*wanted):
    return Key("hw", "", True, tuple(Item(each.name, 1, each.points) for each in bank.find(*wanted)))


KEY = key_of(*ONE)
SOLVED = {name: section.code for name, section in KEY.sections.items()}
UNMARKED = {name: re.sub(r" *### \w+ SOLUTION\n", "", text) for name, text in SOLVED.items()}
BUG_HUNTS = ["statsmodels_signs", "mend_durbin_levinson", "mend_the_bootstrap"]


def cell(source, kind="code"):
    return {"cell_type": kind, "source": source}


def disguised(code):
    names = r"(?<![.\w])(q|x|z|t|phi|theta|rho|sigma)(\d?)\b(?![\"'])"
    return {
        name: re.sub(names, r"my_\1\2", text).replace(" = ", "=").replace("\n", "  # mine\n\n")
        for name, text in code.items()
    }


def test_an_untouched_handout_has_no_code_of_the_students():
    cells = [cell(blank_source(c.source), c.cell_type) for each in KEY.sections.values() for c in each.public]
    assert students_code([cell("hw = al.homework('01')"), *cells, cell("## End", "markdown")], KEY) == {}


def test_added_cells_go_with_their_exercise():
    steps, mean = "hw.machine_steps.check(a)", "hw.mean_from_intercept.check(b)"
    cells = [
        cell("a = 1"),
        cell(steps),
        cell("print(a)"),
        cell("## 2.", "markdown"),
        cell("b = ("),
        cell(mean),
    ]
    assert students_code(cells, KEY) == {
        "machine_steps": f"a = 1\n\n{steps}\n\nprint(a)",
        "mean_from_intercept": f"b = (\n\n{mean}",
    }
    assert students_code([cell(f"a = 1\n{steps}\nb = 2\n{mean}")], KEY) == {
        "machine_steps": f"a = 1\n{steps}",
        "mean_from_intercept": f"b = 2\n{mean}",
    }


def test_every_solution_is_caught_with_its_markers():
    assert [name for name, text in SOLVED.items() if pasted({name: text}, KEY) != [name]] == []


def test_markers_round_a_students_own_work_are_no_paste():
    own = "### BEGIN SOLUTION\nnext_three = [1.86, 0.73, -1.21]\n### END SOLUTION"
    assert pasted({"machine_steps": own}, KEY) == []


def test_without_markers_only_a_long_solution_is_evidence():
    assert pasted(disguised({"fit_for_arma": UNMARKED["fit_for_arma"]}), KEY) == ["fit_for_arma"]
    for name in ["pick_the_restart", "ar2_autocorrelations", *BUG_HUNTS]:
        assert pasted({name: UNMARKED[name]}, KEY) == []
    assert not set(pasted(UNMARKED, KEY)) & set(BUG_HUNTS)


def test_independent_work_is_not_flagged():
    assert alike(CLASS, KEY) == []
    assert not any(pasted(code, KEY) for code in CLASS.values())


@pytest.mark.parametrize("rest", [{}, {"c": OTHER}])
@pytest.mark.parametrize("damage", ["", "%matplotlib inline\n!ls\nif ('\0\n"])
def test_a_disguised_copy_is_caught_in_a_tiny_class(rest, damage):
    copy = {name: damage + text for name, text in disguised(ONE).items()}
    [pair] = alike({"a": ONE, "b": copy, **rest}, KEY)
    assert pair.files == ("a", "b")
    assert pair.exercises and not set(pair.exercises) & set(BUG_HUNTS)


def test_what_students_were_shown_makes_no_pair():
    lesson = json.loads(next((ROOT / "notebooks").glob("04*.ipynb")).read_bytes())["cells"]
    shown = ["".join(each["source"]) for each in lesson if each["cell_type"] == "code"]
    for code in [{}, SOLVED, UNMARKED, dict(zip(KEY.points, shown))]:
        assert alike({"a": code, "b": disguised(code)}, KEY) == []
    assert alike({}, KEY) == alike({"a": ONE}, KEY) == []


def test_a_group_is_linked_once_unless_it_is_much_of_the_class():
    group = {f"copy{n}": ONE for n in range(10)}
    pairs = alike(group | {f"blank{n}": {} for n in range(90)}, KEY)
    assert len(pairs) == 9
    assert {file for pair in pairs for file in pair.files} == set(group)
    assert alike(group | {"other": OTHER}, KEY) == []


def test_the_page_shows_both_sides_escaped(tmp_path):
    codes = {"<i>a": {"machine_steps": "</pre><script>one"}, "b": {"machine_steps": "two < 3"}, "clean": {}}
    pairs = [Likeness(("<i>a", "b"), ["machine_steps"])]
    write_copies(tmp_path / "copies.html", KEY, codes, pairs, {"b": ["machine_steps"], "clean": []})
    page = (tmp_path / "copies.html").read_text(encoding="utf-8")
    assert not re.search("<script|<i>|clean", page)
    for part in ["&lt;script&gt;one", "two &lt; 3", "next_three = [x1, x2, x3]", "no proof"]:
        assert part in page
