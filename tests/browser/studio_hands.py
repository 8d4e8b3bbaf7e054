"""What a person does in the studio, by clicks and keys alone."""

import os
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.hands import button, overflows_sideways


def open_file(page, path):
    with page.expect_file_chooser() as chooser:
        button(page, "Open a file").click()
    chooser.value.set_files(path)


def type_in(page, label, text):
    page.get_by_label(label, exact=True).click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type(str(text))


def choose(page, label, words):
    """Picks from a menu by typing its first words."""
    page.get_by_label(label, exact=True).focus()
    page.keyboard.type(words)


def unfold(page, title):
    page.locator("summary:visible", has_text=title).click()


def saved_by(page, control, folder):
    with page.expect_download() as waiting:
        control.click()
    path = folder / waiting.value.suggested_filename
    waiting.value.save_as(path)
    at_rest(page)
    return path


def download(page, name, folder):
    if not page.locator(".downloads[open]").count():
        page.get_by_text("Download", exact=True).click()
    return saved_by(page, button(page, name), folder)


def at_rest(page):
    expect(page.locator(".studio")).to_have_attribute("aria-busy", "false")


def look(page, name):
    """Checks the layout. With KEYPIECE_SCREENSHOTS naming a folder, a picture goes there."""
    assert not overflows_sideways(page)
    if folder := os.environ.get("KEYPIECE_SCREENSHOTS"):
        page.wait_for_timeout(300)
        page.screenshot(path=Path(folder, f"{name}-{page.viewport_size['width']}.png"))
