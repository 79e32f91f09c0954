"""Markdown, maths and images as a page shows them, read back with an HTML parser."""

import base64
import io

import pytest
from bs4 import BeautifulSoup
from PIL import Image
from support import ROOT, read

from armalab.classroom.report.markup import render


def shown(markdown, attachments=None):
    return BeautifulSoup(render(markdown, attachments), "html.parser")


def picture(kind="png"):
    Image.new("RGB", (30, 20), "teal").save(file := io.BytesIO(), kind)
    return base64.b64encode(file.getvalue()).decode()


def test_lists_tables_and_code():
    page = shown(
        "**So**:\n- a\n- b\n\n| x | y |\n|--|--|\n| $|z|$ | 2 |\n\n```python\na = '$x$' < 1\n```\n`$y$`"
    )
    assert [each.text for each in page("li")] == ["a", "b"]
    assert [each.text for each in page("td")] == ["|z|", "2"]
    assert [each.text.strip() for each in page("code")] == ["a = '$x$' < 1", "$y$"]
    assert page.strong.text == "So" and len(page("math")) == 1


@pytest.mark.parametrize(
    ("markdown", "symbols", "display"),
    [
        (r"so $a_1 * b_2 * c < \theta$.", "a1*b2*c<θ", "inline"),
        ("so $ x $", "x", "inline"),
        ("so\n$$\na\n- b\n$$\nand", "a−b", "block"),
        ("> $$\n> a\n> $$", "a", "block"),
        (r"$$\begin{aligned}a &= b\\ &= c\end{aligned}$$", "a=b=c", "block"),
        ("\\begin{align*}\na &= b\n\\end{align*}", "a=b", "block"),
        ("<b>$x$</b>", "x", "inline"),
        ("<div>\n$x$\n</div>", "x", "inline"),
    ],
)
def test_maths_keeps_its_symbols(markdown, symbols, display):
    (maths,) = shown(markdown)("math")
    assert (maths.text.replace("∗", "*"), maths["display"]) == (symbols, display)


@pytest.mark.parametrize(
    "text",
    [
        r"$\frac{1}$",
        r"$\left( x$",
        "$x^$",
        "${x$",
        "$95% of them$",
        r"$\def\a{\a\a}\a$",
        "It costs $5 and then $10.",
        "a < b & c > d",
        "<script>alert(1)</script>",
        "<img src=x onerror=alert(1)>",
        "so <!-- unseen --> and </template>",
        "    $x$",
    ],
)
def test_what_is_not_good_maths_or_markdown_is_shown_as_typed(text):
    page = shown(text)
    assert page.text.strip() == text.strip()
    assert {each.name for each in page()} <= {"p", "pre", "code"}


@pytest.mark.parametrize(
    "text",
    [
        "[a](javascript:alert(1)) <https://example.invalid> ![b](https://example.invalid/b.png)",
        "![b][1]\n\n[1]: b.png",
        r"$\href{https://example.invalid}{x} \style{background:url(b.png)}{y} \class{a}{z}$",
        r"$\text{<script>alert(1)</script><img src=x>}$",
        r'$\hspace{1em" onclick="alert(1)} x$',
        '```a" onclick="alert(1)\nx\n```',
        f"![a](data:image/png;base64,{base64.b64encode(b'<svg onload=alert(1)/>').decode()})",
        "\ue0000\ue001 &#xe000;7&#xe001; \ud800" + "> " * 500 + "$" + "{" * 900 + "x" + "}" * 900 + "$",
    ],
    ids=range(8),
)
def test_nothing_can_run_or_be_fetched(text):
    page = shown(text)
    assert not page(["a", "img", "script", "svg"])
    assert {name for each in page() for name in each.attrs} <= {"display", "width"}
    assert page.text.encode().strip()


@pytest.mark.parametrize("kind", ["png", "jpeg", "gif", "webp"])
def test_pasted_images(kind):
    address = f"data:image/{kind};base64,{picture(kind)}"
    attachments = {"my plot (1).png": {f"image/{kind}": [picture(kind)[:20] + "\n", picture(kind)[20:]]}}
    for text in (
        "![a](attachment:my%20plot%20%281%29.png)",
        '![a](attachment:my plot (1).png "title")',
        '<img width=300 src="attachment:my plot (1).png">',
        f"![image.png]({address})",
        f"![a][1]\n\n[1]: {address}",
    ):
        assert shown(text, attachments).img["src"] == address


@pytest.mark.parametrize("attachments", [None, ["a.png"], {"a.png": 3}, {"a.png": {"image/png": None}}])
def test_a_missing_image_is_named(attachments):
    assert "image not shown: a.png" in shown("![](attachment:a.png)", attachments).text


def test_all_the_maths_in_our_sets_is_understood():
    cells = [cell for path in (ROOT / "solutions").glob("*.ipynb") for cell in read(path).cells]
    pages = [shown(cell.source) for cell in cells if cell.cell_type == "markdown"]
    assert sum(len(page("math")) for page in pages) > 100
    assert not [page.text for page in pages if "$" in page.text]
    assert not [each.text for page in pages for each in page("math") if {"\\", "&"} & set(each.text)]
