"""Serves a built site as any web host would, from a sub-path, and watches what a page asks for."""

import contextlib
import threading
from dataclasses import dataclass, field
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer


class _Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextlib.contextmanager
def file_server(site):
    """Yields the site's address, which ends with its folder's name."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Quiet, directory=site.parent)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/{site.name}/"
        finally:
            server.shutdown()


@dataclass
class Watch:
    troubles: list = field(default_factory=list)
    loaded: int = 0  # bytes


def watch(page, address):
    seen = Watch()

    def on_response(response):
        seen.loaded += int(response.headers.get("content-length", 0))
        if response.status >= 400:
            seen.troubles.append(f"{response.status} {response.url}")

    page.on("response", on_response)
    page.on(
        "request",
        lambda it: it.url.startswith((address, "data:")) or seen.troubles.append(f"outside: {it.url}"),
    )
    page.on("console", lambda message: message.type == "error" and seen.troubles.append(message.text))
    page.on("pageerror", lambda error: seen.troubles.append(str(error)))
    return seen


def visit(page, url):
    """Open the page, and wait for its explorers and its maths."""
    page.goto(url)
    page.wait_for_function("() => !document.querySelector('[data-recording] > noscript')")
    page.evaluate("() => window.MathJax?.startup?.promise")
