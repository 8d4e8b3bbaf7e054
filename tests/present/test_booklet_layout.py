"""Gauges, top views and the filling of pages."""

import random
import re
from itertools import combinations

import numpy as np
import pytest

from keypiece.bricks.lengths import axle_length, beam_length
from keypiece.model.assembly import Part
from keypiece.model.manual import Manual
from keypiece.present.booklet import booklet_pdf, style
from keypiece.present.booklet.lettering import TextStyle
from keypiece.present.booklet.pagination import Sized, paginate, span
from keypiece.present.booklet.style import Rect
from tests.box_models import assembly, box, step
from tests.present.reading import DPI, booklet, pages, picture_of, poppler

BASE = box("base", (0, 0, 0), (8, 8, 1), "green")


@pytest.mark.parametrize(
    ("name", "axle", "beam"),
    [
        ("Technic Axle  2 Notched", 2, ""),
        ("Technic Axle  5.5 with Stop", 5.5, ""),
        ("Technic Axle 32", 32, ""),
        ("Technic Axle Pin Long with Friction with  2L Pin", None, ""),
        ("Technic Connector (Axle) with Axle 1.5", None, ""),
        ("Technic Beam 11", None, "11"),
        ("Technic Beam  5 x  0.5 Liftarm", None, "5"),
        ("Technic Beam  3 x  5 x  0.5 Liftarm Bent 90", None, "3×5"),
    ],
)
def test_lengths_are_read_from_names(name, axle, beam):
    assert (axle_length(Part("", name)), beam_length(Part("", name))) == (axle, beam)


@pytest.mark.parametrize("paper", ["a4", "letter"])
@pytest.mark.parametrize("studs", [3, 12, 32])
def test_the_gauge_is_as_long_as_its_axle(studs, paper):
    axle = box("axle", (0, 0, 1), (1, 1, 6), name=f"Technic Axle {studs}")
    steps = step("base", "axle"), step("base", "top")
    model = assembly(BASE, axle, box("top", (4, 4, 1), (5, 5, 2)))
    pdf = booklet_pdf(Manual(model, steps), paper=paper)
    assert re.search(rf"1:1 {studs}\b.* 1× {studs}\b", pages(pdf)[2])
    grey = (abs(picture_of(pdf, 3)[: 7 * DPI] - style.RULE).max(axis=2) < 3).sum(axis=1)
    rows = np.flatnonzero(np.convolve(grey > 20, np.ones(4), "valid") == 4)
    ink = np.flatnonzero(picture_of(pdf, 3)[rows[-1] + 6].max(axis=1) < 170)
    assert np.ptp(ink) * 25.4 / DPI == pytest.approx(8 * studs, abs=0.5)


def test_a_large_flat_step_is_a_grid_of_colour_numbers_seen_from_above():
    colours = [[("red", "blue", "white")[x * y % 3] for x in range(6)] for y in range(5)]
    tiles = [
        box(f"{x},{y}", (x, y, 1), (x + 1, y + 1, 1.4), colours[y][x], name="Tile")
        for y in range(5)
        for x in range(6)
    ]
    pdf = booklet([BASE, *tiles], step("base", *(tile["id"] for tile in tiles)))
    html = poppler("pdftotext", pdf, "-bbox", "-f", "3", "-l", "3", "-", "-").decode()
    found = re.findall(r'xMin="([\d.]+)" yMin="([\d.]+)".*>(\d)</word>', html)
    grid = sorted((round(float(y)), float(x), key) for x, y, key in found if 110 < float(y) < 500)
    front_last = [str(x * y % 3 + 1) for y in reversed(range(5)) for x in range(6)]
    assert [key for *_, key in grid] == front_last
    assert re.search(r"18× 1 6× 2 6× 3", pages(pdf)[2])


def test_pages_hold_every_step_in_order_with_room_and_no_overlap():
    body, pick = Rect(10, 10, 790, 530), random.Random(1)
    items = [
        Sized(n, pick.randint(2, 6), pick.choice([120, 260, 260, 530]), pick.choice([0, 0.6]))
        for n in range(300)
    ]
    filled = list(paginate(items, body))
    assert [sized for page in filled for sized, _ in page] == items
    for page in filled:
        assert not any(a.overlaps(b) for (_, a), (_, b) in combinations(page, 2))
        for sized, cell in page:
            assert cell.width > span(body, sized.columns - sized.give) - 0.01
            assert cell.height > sized.height - 0.01
            assert max(cell.right - body.right, cell.bottom - body.bottom) < 0.01


def test_a_file_name_is_wrapped_at_its_hyphens():
    kind = TextStyle(10)
    assert kind.wrap("6066-camouflaged-outpost", kind.width("6066-camouflaged-ou")) == [
        "6066-camouflaged-",
        "outpost",
    ]
