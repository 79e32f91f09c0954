"""A notebook's Markdown as HTML that runs nothing and fetches nothing, whoever wrote it."""

import base64
import html
import re
from collections.abc import Mapping
from functools import lru_cache
from urllib.parse import unquote
from xml.etree.ElementTree import Element

import mistune
from latex2mathml.converter import convert_to_element
from markupsafe import Markup

# As in Jupyter, maths is lifted out first, so that its *, _ and | mean nothing to Markdown.
IN_PARAGRAPH = r"(?:\\.|(?!\n[ \t]*\n)[^\\$])"
LIFTED = re.compile(
    rf"""
      ^[ ]*(?P<fence>```+(?=[^`\n]*$)|~~~+).*?(?:^[ ]*(?P=fence)|\Z)
    | (?<!`)(?P<ticks>`+)(?!`)[^\n]*?(?<!`)(?P=ticks)(?!`)
    | !\[[^\[\]\n]*\]\((?P<image>(?:data|attachment):(?:[^()"\n]|\([^()\n]*\))++)(?:"[^"\n]*")?\)
    | <img\s[^<>]*?src=["'](?P<tag>(?:data|attachment):[^"'<>]+)["'][^<>]*>
    | \$\$(?P<display>(?:\\.|[^\\$]|\$(?!\$)){{1,5000}}+)\$\$
    | \$(?P<inline>{IN_PARAGRAPH}{{1,2000}}+)\$(?!\d)
    | (?P<environment>\\begin\{{(?P<name>[a-z]+\*?)\}}.{{1,5000}}?\\end\{{(?P=name)\}})
    | \\.
    """,
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
PLACE = re.compile("\ue000(\\d+)\ue001")
RASTERS = {"png": rb"\x89PNG", "jpeg": rb"\xff\xd8\xff", "gif": rb"GIF8", "webp": rb"RIFF....WEBP"}

# The MathML that may pass: each element, with its number of children where that is fixed.
ELEMENTS = {
    **dict.fromkeys(["math", "mrow", "mi", "mn", "mo", "mtext", "mspace", "mstyle", "mpadded", "mphantom"]),
    **dict.fromkeys(["msqrt", "menclose", "mtable", "mtr", "mtd"]),
    **dict.fromkeys(["mfrac", "mroot", "msub", "msup", "munder", "mover"], 2),
    **dict.fromkeys(["msubsup", "munderover"], 3),
}
ATTRIBUTES = re.compile(
    r"(display|displaystyle|mathvariant|stretchy|fence|form|accent|accentunder|movablelimits|largeop)=[a-z-]+"
    r"|(width|linethickness|minsize|maxsize|lspace|rspace)=-?\d(\.\d+)?(em|pt|px)?|scriptlevel=\d"
)
# What Chromium draws only if it is said in CSS.
STYLES = {
    "function": "padding:0 .17em",
    "columnalign=left": "text-align:left;text-align:-webkit-left;padding-left:0",
    "columnalign=right": "text-align:right;text-align:-webkit-right;padding-right:0",
    "mathvariant=bold": "font-weight:bold",
    "mathvariant=bold-italic": "font-weight:bold",
    "linebreak=newline": "width:2em",
    "notation=box": "border:1px solid;padding:.2em",
    "notation=updiagonalstrike": "background:linear-gradient(to top left,#0000 46%,currentcolor,#0000 54%)",
}


def render(markdown: str, attachments: Mapping | None = None) -> Markup:
    """With maths as MathML and pasted images inline. Raw HTML, links and bad TeX are shown as text."""
    if attachments or len(markdown) > 5000:  # images would fill the cache
        return _render(markdown, attachments)
    return _render_cached(markdown)


def _render(markdown: str, attachments: Mapping | None = None) -> Markup:
    renderer = _Renderer(attachments if isinstance(attachments, Mapping) else {})
    text = LIFTED.sub(
        renderer.lift, re.sub("[\ue000\ud800-\udfff]", "\ufffd", markdown.replace("\r\n", "\n"))
    )
    try:
        return Markup(mistune.create_markdown(renderer=renderer, plugins=["table", "strikethrough"])(text))
    except RecursionError:
        return Markup(renderer.block_code(text))
    finally:  # the parser is a cycle, which would hold the images until the next collection
        renderer.lifted, renderer.attachments = {}, {}


_render_cached = lru_cache(maxsize=1024)(_render)


class _Renderer(mistune.HTMLRenderer):
    def __init__(self, attachments: Mapping) -> None:
        super().__init__(escape=True)
        self.attachments = attachments
        self.lifted: dict[str, tuple[str, str]] = {}  # by place: as it was typed, and as HTML

    def lift(self, found: re.Match[str]) -> str:
        if address := found["image"] or found["tag"]:
            shown = self.image("", address.strip())
        elif tex := found["display"] or found["inline"] or found["environment"]:
            line = found.string.rfind("\n", 0, found.start()) + 1
            if found.string.startswith(">", line):
                tex = re.sub(r"\n>+", "\n", tex)
            shown = _maths(tex, "inline" if found["inline"] else "block") or self.codespan(found[0])
        else:
            return found[0]
        place = str(len(self.lifted))
        self.lifted[place] = found[0], shown
        return f"\ue000{place}\ue001"

    def put_back(self, text: str, as_html: bool = False) -> str:
        return PLACE.sub(lambda place: self.lifted.get(place[1], ("", ""))[as_html], text)

    def as_typed(self, text: str) -> str:
        return html.escape(self.put_back(text))

    def text(self, text: str) -> str:
        return self.put_back(html.escape(text), as_html=True)

    def inline_html(self, html: str) -> str:
        return self.text(html)

    def block_html(self, html: str) -> str:
        return self.paragraph(self.text(html))

    def codespan(self, text: str) -> str:
        return f"<code>{self.as_typed(text)}</code>"

    def block_code(self, code: str, info: str | None = None) -> str:
        return f"<pre>{self.codespan(code)}</pre>\n"

    def link(self, text: str, url: str, title: str | None = None) -> str:
        address = self.as_typed(unquote(url))
        return text if address == text else f"{text} ({address})"

    def image(self, text: str, url: str, title: str | None = None) -> str:
        kind, _, name = url.partition(":")
        if kind == "data":
            shown, name = (
                _raster(unquote(name.partition(";base64,")[2])),
                "it is not a PNG, JPEG, GIF or WebP",
            )
        elif kind == "attachment":
            bundle = self.attachments.get(name) or self.attachments.get(unquote(name))
            shown = (
                next(filter(None, map(_raster, bundle.values())), "") if isinstance(bundle, Mapping) else ""
            )
        else:
            shown, name = "", url
        return shown or f"<em>[image not shown: {self.as_typed(unquote(name))[:200]}]</em>"


def _raster(encoded: str | list[str]) -> str:
    """The bytes decide what it is, and not the type that it claims. An SVG can hold a script."""
    try:
        content = base64.b64decode("".join(encoded))
    except (ValueError, TypeError):
        return ""
    for kind, start in RASTERS.items():
        if re.match(start, content, re.DOTALL):
            source = f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
            return f'<img src="{source}" alt="A pasted image" style="max-width:100%;background:white">'
    return ""


@lru_cache(maxsize=4096)
def _maths(tex: str, display: str) -> str:
    """Empty if the TeX is bad."""
    # A comment would hide the rest of "95% of them", and a macro can grow without end.
    bare = re.sub(r"\\[\\%{}]", "", tex)
    if re.search(r"%|\\(def|(re)?new[a-z]+(?<!line))\b", bare) or bare.count("{") != bare.count("}"):
        return ""
    tex = re.sub(r"\\(begin|end)\{(aligned|gathered|gather|eqnarray)\*?\}", r"\\\1{align*}", tex)
    try:
        return _allowed(convert_to_element(tex, display=display))
    except Exception:  # the converter's errors have no common base
        return ""


def _allowed(element: Element) -> str:
    if ELEMENTS[element.tag] not in (None, len(element)):
        raise ValueError(f"{element.tag} has {len(element)} parts")
    pairs = [f"{name}={value}" for name, value in element.items()]
    kept = [pair.replace("=", '="') + '"' for pair in pairs if ATTRIBUTES.fullmatch(pair)]
    text = html.unescape(element.text or "")
    if element.tag == "mi" and len(text) > 1:  # such as cos
        pairs.append("function")
    if style := ";".join(STYLES[pair] for pair in pairs if pair in STYLES):
        kept.append(f'style="{style}"')
    text = html.escape(text)
    return f"<{' '.join([element.tag, *kept])}>{text}{''.join(map(_allowed, element))}</{element.tag}>"
