"""The studio loses nothing, and helps with a missing library and an author's steps."""

import pytest
from playwright.sync_api import expect

import keypiece
from tests.browser.hands import button, matchbox, overflows_sideways
from tests.browser.studio_hands import at_rest, choose, download, look, open_file, type_in, unfold
from tests.studio import samples
from tests.studio.running import running_studio

DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@pytest.fixture
def address():
    with running_studio() as (_, printed):
        yield printed


def test_from_shape_to_download_through_a_reload(address, visit, tmp_path):
    page = visit(address)
    button(page, "Cube 4").click()
    button(page, "Column 1, row 1").click()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Space")
    page.reload()
    expect(page.locator(".caption:visible")).to_have_text("Painted shape · 62 voxels")
    page.get_by_label("Pieces", exact=True).fill("3")
    page.get_by_label("Holes", exact=True).fill("1")
    page.get_by_label("Seconds").fill("300")
    at_rest(page)
    button(page, "Design").click()
    expect(page.locator(".level")).to_contain_text("Level")
    page.reload()
    expect(page.locator(".level")).to_contain_text("Level")
    button(page, "Stop and keep the best").click()
    expect(page.locator(".result .facts")).to_contain_text("3 pieces")
    button(page, "Hint").click()
    puzzle = keypiece.load(download(page, "BurrTools puzzle .xmpuzzle", tmp_path))
    level = keypiece.solve(puzzle).level
    assert sum(puzzle.sizes) == 61
    expect(page.locator(".result .facts span").first).to_have_text(f"Level {level}")
    fewest = keypiece.solve(puzzle, turns=True).level_with_turns
    expect(page.locator(".result .facts span").nth(1)).to_have_text(f"{fewest} with turns")
    expect(page.locator(".result .caption")).to_contain_text(f"{fewest} move")


def test_dropped_files_at_phone_width(address, visit, tmp_path):
    page = visit(address, phone=True)
    expect(page.locator(".caption:visible")).to_contain_text("voxels")
    assert not overflows_sideways(page)
    at_rest(page)
    page.evaluate(DROP, ["</script><b>x.puz", "nonsense"])
    expect(page.locator(".notice")).to_contain_text("</script><b>x.puz: ")
    page.evaluate(DROP, ["</script><b>x.csv", "from,to,direction\na,b,+z\n"])
    expect(page.locator(".result h1")).to_have_text("</script><b>x")
    expect(page.locator(".result .facts")).to_contain_text("2 parts")
    assert download(page, "Booklet PDF", tmp_path).read_bytes().startswith(b"%PDF")
    keypiece.save(matchbox(), tmp_path / "box.puz")
    page.locator("input[type=file]").set_input_files(tmp_path / "box.puz")
    expect(page.locator(".result .facts")).to_contain_text("Level 2")
    assert not overflows_sideways(page)


def test_a_painting_and_a_design_outlive_what_replaces_them(address, visit, tmp_path):
    page = visit(address, webgl=False)
    at_rest(page)
    button(page, "Column 1, row 1").click()
    button(page, "Cube 4").click()
    button(page, "Undo").click()
    expect(page.locator(".grid button[aria-pressed=true]")).to_have_count(24)
    button(page, "Redo").click()
    type_in(page, "Level", 2)
    button(page, "Design").click()
    expect(page.locator(".result h1")).to_have_text("Cube 4")
    at_rest(page)
    keypiece.save(matchbox(), tmp_path / "box.puz")
    open_file(page, tmp_path / "box.puz")
    expect(page.locator(".result h1")).to_have_text("box")
    at_rest(page)
    page.locator(".history summary").click()
    look(page, "results")
    button(page, "1. Cube 4 level 2, 4 pieces not downloaded").click()
    expect(page.locator(".result h1")).to_have_text("Cube 4")


def test_a_missing_library_is_asked_for_and_the_steps_are_checked(address, visit, tmp_path):
    (tmp_path / "odd.ldr").write_text(samples.library(tmp_path / "ldraw"))
    (tmp_path / "hut.ldr").write_text(samples.hut([0, 1, 2], [4, 5], [3]))
    page = visit(address, size=(1000, 700))
    at_rest(page)
    open_file(page, tmp_path / "odd.ldr")
    expect(page.locator(".notices")).to_contain_text("“Download the library”")
    at_rest(page)
    look(page, "library")
    type_in(page, "Library folder", tmp_path / "ldraw")
    page.keyboard.press("Enter")
    expect(page.locator(".box")).to_contain_text("Odd Block")
    at_rest(page)
    expect(page.locator(".offer")).to_have_count(0)
    open_file(page, tmp_path / "hut.ldr")
    expect(page.locator(".result h1")).to_have_text("Hut")
    at_rest(page)
    unfold(page, "Order of steps")
    choose(page, "Order", "Check")
    button(page, "Make the steps again").click()
    expect(page.locator(".toolbox")).to_contain_text("1 addition cannot be made")
    at_rest(page)
    page.locator(".problems button").click()
    expect(page.locator(".result .caption")).to_contain_text("in red")
    look(page, "check")
