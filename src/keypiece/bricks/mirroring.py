"""Finds what a mirrored part really is: itself, its other-handed twin, or nothing that is made."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations, product

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from keypiece.bricks.catalogue import Catalogue
from keypiece.bricks.classifying import is_segment, renumbered
from keypiece.bricks.placing import Placed
from keypiece.bricks.syntax import Block, Matrix, key_of, reference_to
from keypiece.model.errors import warn
from keypiece.model.text import listed

_HAND = re.compile(r"\b(left|right)\b")
_NUMBER = re.compile(r"(?:s/)?(\d{1,9})([a-z]?)(?:s\d\d)?(.*\.dat)")
_NEAR = 1.0  # LDraw units between corners that are one
_SHARE = 0.95  # of the corners must match; a mould's two halves are not always drawn alike
_MOST_CORNERS = 2000

_TURNS = [
    np.eye(3)[list(order)] * signs
    for order in permutations(range(3))
    for signs in product((1, -1), repeat=3)
]
_REFLECTIONS = [turn for turn in _TURNS if np.linalg.det(turn) < 0]


def _corners(catalogue: Catalogue, block: Block) -> NDArray[np.float64]:
    return np.unique(catalogue.surface(block).triangles.reshape(-1, 3).round(1), axis=0)


def _reflection(catalogue: Catalogue, image: Block, original: Block) -> Matrix | None:
    """The mirroring that lays `image` on `original`, if one does."""
    points, targets = _corners(catalogue, image), _corners(catalogue, original)
    if not len(points) or not len(targets):
        return None
    middle, goal = ((it.min(axis=0) + it.max(axis=0)) / 2 for it in (points, targets))
    tree, sample = KDTree(targets), points[:: len(points) // _MOST_CORNERS + 1] - middle
    for turn in _REFLECTIONS:
        if np.abs(np.abs(turn) @ np.ptp(points, axis=0) - np.ptp(targets, axis=0)).max() > _NEAR:
            continue
        if np.mean(tree.query(sample @ turn.T + goal)[0] <= _NEAR) >= _SHARE:
            matrix = np.eye(4)
            matrix[:3, :3], matrix[:3, 3] = turn, (goal - turn @ middle).round(3)
            return matrix
    return None


def _twin_names(block: Block) -> Iterator[str]:
    """A twin has a number close by, or is the part that this one's file mirrors."""
    keys = dict.fromkeys([key_of(block.name), *(it.key for it in block.references[:20])])
    for match in filter(None, map(_NUMBER.fullmatch, keys)):
        for step, letter in product(
            (0, 1, -1, 2, -2, 3, -3), dict.fromkeys([match[2], "", "a", "b"])
        ):
            yield f"{int(match[1]) + step}{letter}{match[3]}"


def _twin(catalogue: Catalogue, block: Block) -> tuple[Block, Matrix] | None:
    """The other-handed part, and the mirroring that lays it on this one."""
    title = block.title.lower()
    wanted = _HAND.sub(lambda hand: "left" if hand[1] == "right" else "right", title)
    for name in dict.fromkeys(_twin_names(block)) if wanted != title else ():
        twin = catalogue.find(reference_to(name))
        if twin is None or twin.title.lower() != wanted:
            continue
        if (matrix := _reflection(catalogue, twin, block)) is not None:
            return twin, matrix
    return None


def unmirrored(placed: list[Placed], catalogue: Catalogue, source: str) -> list[Placed]:
    """With each mirrored part that has an other-handed twin exchanged for that twin."""
    mirrored = {
        at: one.block
        for at, one in enumerate(placed)
        if one.block
        and one.block.kind in ("part", "shortcut")
        and np.linalg.det(one.matrix) < 0
        and not (one.block.flexible or one.control_points or is_segment(one.block))
    }
    twins: dict[Block, tuple[Block, Matrix]] = {}
    unmade = []
    for block in dict.fromkeys(mirrored.values()):
        current, moving = renumbered(catalogue, block)
        if found := _twin(catalogue, current):
            twins[block] = found[0], moving @ found[1]
        elif len(_corners(catalogue, block)) and _reflection(catalogue, block, block) is None:
            unmade.append(f"{block.name} ({current.title})" if current.title else block.name)
    if twins:
        pairs = listed(f"{block.name} as {twin.name}" for block, (twin, _) in twins.items())
        warn(f"{source}: mirrored parts are built as their other-handed twins: {pairs}")
    if unmade:
        warn(
            f"{source}: a mirrored part does not exist, and is listed as it is made: "
            f"{listed(unmade)}; place the other-handed part, if there is one"
        )
    result = list(placed)
    for at, block in mirrored.items():
        if block in twins:
            twin, matrix = twins[block]
            result[at] = replace(
                placed[at], name=twin.name, block=twin, matrix=placed[at].matrix @ matrix
            )
    return result
