"""Every lesson keeps the pace and the form that docs/authoring.md describes."""

import re

import pytest
from support import notebooks, read, short

import armalab as al

each_lesson = pytest.mark.parametrize("path", notebooks("notebooks")[1:], ids=short)
FOLD = re.compile(r"<details>.*?</details>", re.DOTALL)


@each_lesson
def test_there_is_something_to_run_or_answer_every_300_words(path):
    cells = read(path).cells
    text = "\n".join(cell.source if cell.cell_type == "markdown" else "**Problem.**" for cell in cells)
    text = re.sub(r"\$\$.*?\$\$|\$[^$]*\$", "x", FOLD.sub("**Problem.**", text), flags=re.DOTALL)
    for stretch in re.split(r"\*\*Problem\.\*\*|(?m:^## Summary)", text):
        assert len(re.findall(r"\S*\w\S*", stretch)) <= 320, stretch[:200]


@each_lesson
def test_it_has_three_problems_with_folded_answers(path):
    text = "\n".join(cell.source for cell in read(path).cells)
    assert text.count("**Problem.**") == text.count("<summary>Answer</summary>") >= 3


@pytest.mark.parametrize("path", notebooks("notebooks"), ids=short)
def test_the_values_to_try_can_be_set(path):
    cells = read(path).cells
    for cell, after in zip(cells, cells[1:]):
        if cell.cell_type == "code" and (call := re.search(r"\bal\.explore\.(\w+)", cell.source)):
            explorer, tries = getattr(al.explore, call[1])(), re.search(r"<!-- try(.*?)-->", after.source)
            assert tries, call[0]
            for name, values in re.findall(r"(\w+)=(\S+)", tries[1]):
                for value in map(float, values.split(",")):
                    explorer.set(**{name: value})
                    assert explorer.values[name] == value
