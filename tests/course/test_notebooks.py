"""What the stored notebooks and the docs hold."""

import re
from urllib.parse import unquote

import pytest
from support import ROOT, notebooks, read, short

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    return "\n".join(cell.source for cell in read(path).cells if cell.cell_type == "markdown")


@pytest.mark.parametrize("path", notebooks("notebooks", "solutions"), ids=short)
def test_is_stored_ready_to_read_and_to_compare(path):
    for cell in (cell for cell in read(path).cells if cell.cell_type == "code"):
        assert cell.execution_count, "nbval compares nothing in a cell that was not run"
        assert "NBVAL_" not in cell.source and not any(
            "nbval" in tag for tag in cell.metadata.get("tags", [])
        )
        for output in cell.outputs:
            assert output.output_type != "error" and output.get("name") != "stderr"
            assert not any("widget" in kind for kind in output.get("data", {}))
            if "image/png" in output.get("data", {}):
                assert output.metadata["image/png"]["alt"], "end the cell with al.plot.show(caption)"


@pytest.mark.parametrize("path", notebooks("notebooks", "exercises", "solutions") + PAGES, ids=short)
def test_links_lead_somewhere(path):
    text = re.sub(r"```.*?```|`[^`]*`|\$\$.*?\$\$|\$[^$]*\$", "", prose(path), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        page = path.parent / target if target else path
        assert page.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
            if page.suffix == ".md":  # GitHub's anchors, where Jupyter's keep capitals and punctuation
                headings = [re.sub(r"[^\w -]", "", words.lower()) for words in headings]
            assert unquote(anchor) in [words.replace(" ", "-") for words in headings]


def test_each_lesson_is_on_the_map_and_leads_to_its_set_and_the_next():
    first, *lessons = notebooks("notebooks")
    for before, lesson in zip([first, *lessons], lessons):
        assert f"({lesson.name})" in prose(first) and f"({lesson.name})" in prose(before)
        assert f"(../exercises/{lesson.name})" in prose(lesson)
        assert f"(notebooks/{lesson.name})" in prose(ROOT / "README.md")
