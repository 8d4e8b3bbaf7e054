import numpy as np
import pytest

from keypiece.model.manual import Manual
from keypiece.rendering.scene import standard_views
from keypiece.rendering.views import choose_views
from tests.box_models import UP, assembly, box, step

HOME = standard_views(UP)[0]
WALL = box("wall", (-9, 0, 0), (9, 1, 12))


def views(parts, *steps):
    return choose_views(Manual(assembly(*parts), steps)).steps


def test_the_view_stays_while_the_new_parts_show():
    tower = [box(str(n), (0, 0, n), (2, 2, n + 1)) for n in range(6)]
    steps = views(tower, step("0", "1", "2"), step("0", "3", "4", "5"))
    assert [(s.view, s.turn, len(s.add)) for s in steps] == [(HOME, False, 2), (HOME, False, 3)]


def test_it_turns_once_for_parts_behind_a_wall():
    parts = [
        WALL,
        *(
            box(n, (x, y, 0), (x + 1, y + 1, 1))
            for n, x, y in zip("abc", (0, 0, 2), (-1, 1, 1), strict=True)
        ),
    ]
    front, back, again = views(parts, *(step("wall", name) for name in "abc"))
    assert (front.turn, back.turn, again.turn) == (False, True, False)
    assert front.view[1] < 0 < back.view[1]
    assert again.view == back.view


def test_a_step_is_split_when_no_view_shows_all_of_it():
    parts = [box("wall", (-20, 0, -20), (20, 1, 20))]
    parts += [box("front", (0, -1, 0), (1, 0, 1)), box("back", (0, 1, 0), (1, 2, 1))]
    first, second = views(parts, step("wall", "front", "back", copies=4))
    assert [(s.add[0].part, s.turn, s.copies) for s in (first, second)] == [
        ("front", False, 4),
        ("back", True, 4),
    ]


def test_a_part_is_not_covered_within_its_own_step():
    parts = [box("floor", (-9, -9, -1), (9, 9, 0)), box("pea", (0, 0, 0), (1, 1, 1))]
    parts += [box("lid", (-9, -9, 1), (9, 9, 2))]
    assert [len(s.add) for s in views(parts, step("floor", "pea", "lid"))] == [1, 1]


def test_it_looks_from_below_only_for_as_long_as_it_must():
    parts = [box("deck", (-9, -9, 0), (9, 9, 1)), box("keel", (0, 0, -1), (1, 1, 0))]
    parts += [box("mast", (8, -9, 1), (9, -8, 9))]
    below, above = views(parts, step("deck", "keel", along=UP), step("deck", "mast"))
    assert below.view[2] < 0 < above.view[2]
    assert above.turn


def test_a_part_that_ends_up_buried_is_seen_from_the_side_that_it_enters():
    parts = [box("block", (-3, -3, -3), (3, 3, 3)), box("pin", (-1, -1, -1), (1, 1, 1))]
    [only] = views(parts, step("block", "pin", along=(0.0, -1.0, 0.0)))
    assert only.view[1] > 0


def test_a_sub_assembly_is_not_seen_end_on():
    parts = [box(name, (n, 0, 0), (n + 1, 1, 1)) for n, name in enumerate("abc")]
    away = tuple(-value for value in HOME)
    _, joining = views(parts, step("b", "c"), step("a", "b", along=away))
    assert joining.view != HOME


def test_a_graph_without_shapes_gets_no_views():
    assert views([{"id": "a"}, {"id": "b"}], step("a", "b"))[0].view is None


def seen_share(part, others, view):
    """By rays from points inside a box, which has nothing in common with the rasteriser."""
    points = np.random.default_rng(0).uniform(*part["box"], (300, 1, 3))
    low, high = np.array([other["box"] for other in others]).transpose(1, 0, 2)
    near, far = np.sort([(low - points) / view, (high - points) / view], axis=0)
    return 1 - ((near.max(axis=2) < far.min(axis=2)) & (far.min(axis=2) > 0)).any(axis=1).mean()


@pytest.mark.parametrize("seed", range(5))
def test_in_a_random_heap_every_part_shows_and_the_order_is_kept(seed):
    random = np.random.default_rng(seed)
    heights, parts = np.zeros((5, 5)), []
    for number in range(60):
        x, y = random.integers(5, size=2).tolist()
        parts.append(box(str(number), (x, y, heights[x, y]), (x + 1, y + 1, heights[x, y] + 0.6)))
        heights[x, y] += 0.6
    names = [part["id"] for part in parts]
    steps = views(parts, *(step("0", *names[n : n + 4]) for n in range(1, 60, 4)))
    assert [addition.part for s in steps for addition in s.add] == names[1:]
    for before, now in zip((steps[0], *steps), steps, strict=False):
        assert now.turn == (now.view != before.view)
        there = parts[: int(now.add[-1].part) + 1]
        for part in (parts[int(addition.part)] for addition in now.add):
            assert seen_share(part, [p for p in there if p is not part], now.view) > 0.03


def test_a_steep_view_is_left_once_it_has_served():
    parts = [box("floor", (-4, -4, -1), (4, 4, 0)), box("pea", (-1, -1, 0), (1, 1, 1))]
    walls = {"w": (-4, -4, -3, 4), "e": (3, -4, 4, 4), "s": (-3, -4, 3, -3), "n": (-3, 3, 3, 4)}
    parts += [box(name, (a, b, 0), (c, d, 4)) for name, (a, b, c, d) in walls.items()]
    parts += [box("lid", (-4, -4, 4), (4, 4, 5))]
    *_, pea, lid = views(parts, step("floor", *walls), step("floor", "pea"), step("floor", "lid"))
    assert pea.view in standard_views(UP)[4:8]
    assert lid.view in standard_views(UP)[:4]
