"""Five whole jobs in the studio. KEYPIECE_WIDTH=phone or desktop runs them all at that width."""

import os
import re
import zipfile

import pytest
from playwright.sync_api import expect

import keypiece
from tests.browser.hands import button, picture
from tests.browser.studio_hands import (
    at_rest,
    choose,
    download,
    look,
    open_file,
    saved_by,
    type_in,
    unfold,
)
from tests.conftest import ROOT
from tests.present.reading import poppler
from tests.studio import samples
from tests.studio.running import running_studio


@pytest.fixture
def studio(visit):
    def start(usual):
        phone = os.environ.get("KEYPIECE_WIDTH", usual) == "phone"
        page = visit(address, phone=phone, size=None if phone else (1200, 760))
        at_rest(page)
        return page

    with running_studio() as (_, address):
        yield start


def cover(pdf):
    return poppler("pdftotext", pdf, "-l", "1", "-", "-").decode()


def facts(page):
    return page.locator(".result .facts")


def test_a_mesh_to_jointed_print_files(studio, tmp_path):
    page = studio("desktop")
    open_file(page, ROOT / "tests/fixtures/pebble.glb")
    expect(page.locator(".caption:visible")).to_have_text("pebble · smooth surface")
    type_in(page, "Pieces", 3)
    type_in(page, "Level", 3)
    unfold(page, "More options")
    type_in(page, "Seed", 1)
    look(page, "mesh-1")
    button(page, "Design").click()
    expect(page.locator(".progress")).to_be_visible()
    look(page, "mesh-2")
    expect(facts(page)).to_contain_text("Level 3")
    at_rest(page)
    look(page, "mesh-3")
    button(page, "Print").click()
    button(page, "Lay out the pieces").click()
    expect(page.locator(".outcome")).to_contain_text("Tick “Joints”")
    at_rest(page)
    bare = picture(page)
    page.get_by_label("Joints", exact=True).click()
    page.get_by_label("Labels", exact=True).click()
    expect(page.locator(".outcome .notice")).to_be_visible()
    button(page, "Lay out the pieces").click()
    expect(page.locator(".outcome")).to_contain_text("joints.pdf")
    at_rest(page)
    look(page, "mesh-4")
    assert picture(page) != bare
    expect(page.locator(".badge")).to_have_class("badge unsaved")
    archive = saved_by(page, button(page, "Download the print files"), tmp_path)
    assert {"joints.pdf", "pieces.3mf"} <= set(zipfile.ZipFile(archive).namelist())
    expect(page.locator(".badge")).to_have_class("badge")
    button(page, "Fit test").click()
    expect(page.locator(".outcome")).to_contain_text("gives “Joint clearance”")
    at_rest(page)
    look(page, "mesh-5")


def test_a_burr_to_its_booklet(studio, tmp_path):
    page = studio("phone")
    button(page, "Burr 6").click()
    type_in(page, "Stick length", 8)
    type_in(page, "Level", 4)
    unfold(page, "More options")
    page.get_by_label("Only one solution").click()
    look(page, "burr-1")
    button(page, "Design").click()
    expect(facts(page)).to_contain_text("Level 4")
    at_rest(page)
    expect(page.locator(".result .stage")).to_be_in_viewport(ratio=0.9)
    look(page, "burr-2")
    page.get_by_text("Download", exact=True).click()
    type_in(page, "Title", "<b>Knot</b>")
    choose(page, "Paper", "Letter")
    look(page, "burr-3")
    booklet = download(page, "Booklet PDF", tmp_path).read_bytes()
    assert "<b>Knot</b>" in cover(booklet)
    assert b"(letter)" in poppler("pdfinfo", booklet, "-")
    puzzle = keypiece.load(download(page, "Voxel grid .puz", tmp_path))
    assert (puzzle.grid.shape, keypiece.assemble(puzzle).unique) == ((8, 8, 8), True)


def paint(page, *cells):
    for column, row in cells:
        button(page, f"Column {column}, row {row}").click()


def test_a_painted_frame_to_a_puzzle(studio, tmp_path):
    page = studio("desktop")
    button(page, "Cube 5").click()
    button(page, "Its pieces").click()
    # A base, four posts and a rim, with three slabs between them.
    button(page, "Piece 2").click()
    paint(page, *((column, row) for column in (2, 3, 4) for row in (2, 3, 4)))
    for piece in (2, 3, 4):
        button(page, "Layer below").click()
        button(page, f"Piece {piece}").click()
        button(page, "Fill layer").click()
        button(page, "Piece 1").click()
        paint(page, (1, 1), (1, 5), (5, 1), (5, 5))
    button(page, "Clear layer").click()
    page.keyboard.press("ControlOrMeta+z")
    expect(page.locator(".caption:visible")).to_have_text("Painted pieces · 4 pieces, 125 voxels")
    page.get_by_label("Keep piece 1").click()
    type_in(page, "Level", 3)
    look(page, "frame-1")
    button(page, "Design").click()
    expect(facts(page)).to_contain_text("Level 3")
    at_rest(page)
    look(page, "frame-2")
    puzzle = keypiece.load(download(page, "Keypiece puzzle .keypiece", tmp_path))
    assert (puzzle.labels, puzzle.sizes[0]) == ((1, 2, 3, 4), 25 + 12 + 16)
    assert (puzzle.grid[::4, ::4] == 1).all()
    assert keypiece.solve(puzzle).level == 3


def test_a_burrtools_file_to_its_solutions(studio, tmp_path):
    page = studio("phone")
    open_file(page, samples.two_problems(tmp_path))
    expect(facts(page)).to_contain_text("3 pieces")
    at_rest(page)
    choose(page, "Problem", "2")
    expect(facts(page)).to_contain_text("4 pieces")
    at_rest(page)
    look(page, "burrtools-1")
    unfold(page, "Is the solution unique?")
    button(page, "Find all assemblies").click()
    expect(page.locator(".toolbox")).to_contain_text("The solution is not unique.")
    at_rest(page)
    look(page, "burrtools-2")
    found = keypiece.assemble(tmp_path / "two.xmpuzzle", problem=2)
    expect(page.locator(".toolbox")).to_contain_text(f"{len(found.solutions)} solutions")
    before = picture(page)
    choose(page, "Solution", "2")
    expect(page.locator(".progress")).to_be_visible()
    at_rest(page)
    assert picture(page) != before
    look(page, "burrtools-3")
    saved = download(page, "All solutions .xmpuzzle", tmp_path)
    last = keypiece.load(saved, problem=2, solution=len(found.solutions))
    assert (last.grid == found.solutions[-1].puzzle.grid).all()


def test_a_brick_model_to_an_edited_booklet_and_a_parts_list(studio, tmp_path):
    (tmp_path / "hut.ldr").write_text(samples.hut([0, 1, 2], [3], [4, 5]))
    page = studio("desktop")
    open_file(page, tmp_path / "hut.ldr")
    expect(facts(page)).to_contain_text("6 parts")
    at_rest(page)
    unfold(page, "Order of steps")
    choose(page, "Order", "Keep")
    look(page, "bricks-1")
    button(page, "Make the steps again").click()
    expect(page.locator(".result .moves")).to_contain_text(re.compile(r"2Brick\s+1 x\s+13"))
    at_rest(page)
    unfold(page, "Edit the steps")
    page.locator(".moves a").nth(3).click()
    button(page, "Move to the step before").nth(1).click()
    expect(page.locator(".notice")).to_contain_text("before what holds it: the Blue Plate 4 x 4")
    at_rest(page)
    look(page, "bricks-2")
    button(page, "Begin a new step here").nth(1).click()
    expect(facts(page)).to_contain_text("4 steps")
    at_rest(page)
    page.locator(".moves a").nth(2).click()
    button(page, "Move to the step after").click()
    expect(facts(page)).to_contain_text("3 steps")
    at_rest(page)
    button(page, "Move to the step after").first.click()
    expect(page.locator(".notice")).to_contain_text("with the Blue Plate 4 x 4 in the way")
    at_rest(page)
    look(page, "bricks-3")
    button(page, "Merge with the next").click()
    expect(facts(page)).to_contain_text("2 steps")
    at_rest(page)
    look(page, "bricks-4")
    assert "2 steps" in cover(download(page, "Booklet PDF", tmp_path).read_bytes())
    rows = download(page, "Rebrickable parts list .csv", tmp_path).read_text().splitlines()
    assert "3010,4,2" in rows
    stepped = keypiece.manual(
        download(page, "LDraw model with steps .mpd", tmp_path), steps="check"
    )
    assert ([len(step.add) for step in stepped.steps], stepped.problems) == ([2, 3], ())
