"""Real Chromium. Every test fails on a console error or on a request that leaves the page."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import keypiece

_OFFLINE = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_PATIENCE = 90_000  # milliseconds; software WebGL is slow on a busy machine
_NO_WEBGL = """
const original = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, options) {
  return kind === "2d" ? original.call(this, kind, options) : null;
};
"""


# Not for the whole session: Playwright holds the thread's event loop, which other tests need.
@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium on PATH")
    expect.set_options(timeout=_PATIENCE)
    with sync_playwright() as playwright:
        arguments = [*_OFFLINE, "--enable-unsafe-swiftshader"]
        yield playwright.chromium.launch(executable_path=program, args=arguments)


@pytest.fixture
def visit(browser):
    """Opens an address. Animations are off unless `motion` is set."""
    contexts, faults = [], []

    def open_page(address, *, phone=False, webgl=True, motion=False, script=None, size=None):
        width, height = size or ((360, 640) if phone else (720, 520))
        context = browser.new_context(
            viewport={"width": width, "height": height},
            has_touch=phone,
            is_mobile=phone,
            reduced_motion="no-preference" if motion else "reduce",
        )
        contexts.append(context)
        context.set_default_timeout(_PATIENCE)
        for code in filter(None, [script, not webgl and _NO_WEBGL]):
            context.add_init_script(code)
        own = (address.partition("#")[0], "data:", "blob:")
        page = context.new_page()
        page.on("request", lambda it: it.url.startswith(own) or faults.append(it.url))
        page.on("console", lambda it: it.type == "error" and faults.append(it.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(address)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def show(visit, tmp_path):
    """Writes the page of a puzzle, model or file, and opens it at `place`."""

    def open_view(source, place="", **options):
        path = keypiece.view(source, tmp_path / "page.html")
        return visit(f"{path.as_uri()}#{place}", **options)

    return open_view
