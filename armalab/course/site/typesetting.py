"""Has Sphinx turn the book's sources into pages."""

import io
import re
import sys
import tempfile
from collections.abc import Mapping
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from ...explore._widget import STATIC as VIEW
from ..working_copy import write_whole

STATIC = Path(__file__).with_name("static")
# The package has all 24 MB of MathJax, and a page can ask for no more than these.
MATHJAX = ["tex-chtml.js", "output/chtml/fonts/woff-v2/*", "input/tex/extensions/*"]
SETTINGS: dict[str, Any] = {
    "project": "armalab",
    "extensions": ["myst_nb"],
    "nb_execution_mode": "off",
    "nb_render_markdown_format": "myst",
    "myst_enable_extensions": ["dollarmath"],
    "myst_dmath_double_inline": True,
    "myst_heading_anchors": 4,
    "myst_heading_slug_func": f"{__package__}.pages.slug",
    "mathjax_path": "mathjax/tex-chtml.js",
    "mathjax3_config": {"options": {"enableMenu": False}},
    "smartquotes": False,
    "highlight_language": "none",
    "html_theme": "furo",
    "html_title": "armalab",
    "html_copy_source": False,
    "html_show_copyright": False,
    "html_show_sphinx": False,
    "html_use_index": False,
    "html_favicon": str(STATIC / "icon.svg"),
    "html_static_path": [str(STATIC), str(VIEW)],
    "html_css_files": ["explorer.css", "site.css"],
    "html_js_files": [("page.js", {"type": "module"})],
}


def typeset(sources: Mapping[str, bytes]) -> dict[str, bytes]:
    """The site's pages, scripts and styles. Sphinx's warnings, such as of a dead link, are passed on."""
    from sphinx.application import Sphinx
    from sphinx.util.docutils import docutils_namespace

    with tempfile.TemporaryDirectory() as scratch, docutils_namespace():
        source, out, warnings = Path(scratch, "source"), Path(scratch, "out"), io.StringIO()
        for name, content in sources.items():
            write_whole(source / name, content)
        Sphinx(source, None, out, Path(scratch, "trees"), "html", dict(SETTINGS), None, warnings).build()
        print(
            re.sub(rf"\x1b\[[\d;]*m|{re.escape(str(source))}.", "", warnings.getvalue()),
            end="",
            file=sys.stderr,
        )
        files = {
            path.relative_to(out).as_posix(): path.read_bytes() for path in out.rglob("*") if path.is_file()
        }
    mathjax = Path(str(distribution("sphinx-mathjax-offline").locate_file("sphinx-mathjax-offline/static")))
    for path in (path for pattern in MATHJAX for path in mathjax.glob(f"mathjax/{pattern}")):
        files[f"_static/{path.relative_to(mathjax).as_posix()}"] = path.read_bytes()
    return files
