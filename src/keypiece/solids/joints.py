"""The shapes of keyed press-fit joints: pegs, dowels and sockets that need no support.

The outline is a house, as in Puzzlecad, so that a socket in a wall has a pointed ceiling. Each
joint has a house of its own: a wider one is lower, and a deeper cut at one bottom corner goes
with a shallower one at the other, so that none fits into another or into itself turned.
Lengths are shares of the side of the square that a joint stands on.
"""

from dataclasses import dataclass

import numpy as np

from keypiece.solids.booleans import Solid, hull, union
from keypiece.solids.engraving import engraving
from keypiece.solids.triangles import Floats, unit

LETTERS = "ABCDEFGHJKLMNPRSTUVWXYZ"  # no I, O or Q, which look like digits
LEAST_WIDTH = 0.42
HAIR = 1e-4  # between faces that meet, so that rounding never makes them overlap
_WIDTH_ORDER = (3, 6, 1, 4, 0, 5, 2)  # so that neighbouring letters differ plainly
_WIDTH_STEP = 0.025
_WIDTH_AND_HEIGHT = 1.12
_CORNER_ORDER = (0, 4, 2, 6, 1, 5, 3)
_CORNER_STEP = 0.03
_LEAST_CORNER = 0.01
KEYS = len(_WIDTH_ORDER) * len(_CORNER_ORDER)  # the outlines; later joints have them again
_SLOPE = 1.15  # rise over run of all that leans out: 49°, safely over a slicer's 45°
_BOTTOM = 0.33  # from the middle of the square to the bottom of the house
_HUB = 0.26  # above the bottom: the point that tips and roofs taper to
_LENGTH = 0.38  # of the straight sides
_ROOF = 0.41  # no less than from the hub to any side of the widest socket, for a slope of 45°
_TIP = 0.13  # the share of the roof that a tip fills, which leads it in
_SPARE = 0.03  # under a peg's tip, so that it is the faces that meet
_ROOT = 0.05  # how far a peg goes on into its part
_FLARE = 0.025  # at a mouth on the bed, where the first layer spreads
_MARK = (0.3, 0.32)


def letter(number: int) -> str:
    """The mark of a puzzle's joint, counted from 0: A to Z, then A2 to Z2 and so on."""
    lap, place = divmod(number, len(LETTERS))
    return LETTERS[place] + (str(lap + 1) if lap else "")


def outline(number: int) -> Floats:
    """(N, 2) corners of a joint's house, anticlockwise about its hub, with the gable towards +y."""
    corner, step = divmod(number % KEYS, len(_WIDTH_ORDER))
    width = LEAST_WIDTH + _WIDTH_STEP * _WIDTH_ORDER[step]
    half, height = width / 2, _WIDTH_AND_HEIGHT - width
    left = _LEAST_CORNER + _CORNER_STEP * _CORNER_ORDER[corner]
    right = _LEAST_CORNER + _CORNER_STEP * (max(_CORNER_ORDER) - _CORNER_ORDER[corner])
    eaves = height - _SLOPE * half
    corners = [(half - right / _SLOPE, 0), (half, right), (half, eaves), (0, height)]
    corners += [(-half, eaves), (-half, left), (left / _SLOPE - half, 0)]
    return np.array(corners) - (0, _HUB)


def _grown(corners: Floats, margin: float) -> Floats:
    """A convex outline with each side moved out."""
    normals = unit(np.roll(corners, -1, axis=0) - corners)[:, ::-1] * (1, -1)
    before = np.roll(normals, 1, axis=0)
    mitres: Floats = (normals + before) / (1 + (normals * before).sum(axis=1, keepdims=True))
    return corners + margin * mitres


@dataclass(frozen=True, eq=False)
class JointShape:
    """One joint, in any unit of length.

    Attributes:
        number: Chooses its letter and outline.
        middle: Of the square that it stands on, midway between the two parts.
        gable: The direction that its house points in.
        size: The side of that square.
        inset: From `middle` to each part's face.
        gap: How much wider a socket is than what goes into it.
    """

    number: int
    middle: Floats
    gable: Floats
    size: float
    inset: float
    gap: float

    @property
    def _root(self) -> float:
        """A depth that is back across the gap, and inside the part on its other side."""
        return -_ROOT - 2 * self.inset / self.size

    def _ring(self, corners: Floats, way: Floats, depth: float) -> Floats:
        """An outline, `depth` into the part that lies that way."""
        across = np.cross(self.gable, way)
        flat = (corners - (0, _BOTTOM - _HUB)) @ np.array([across, self.gable])
        ring: Floats = self.middle + way * self.inset + (flat + way * depth) * self.size
        return ring

    def _mark(self, way: Floats, depth: float, normal: Floats, up: Floats) -> Solid:
        middle = self._ring(np.array([[0, -0.02]]), way, depth)[0]
        room = (_MARK[0] * self.size, _MARK[1] * self.size)
        return engraving(letter(self.number), room, middle, normal, self.gable, up)

    def peg(self, way: Floats) -> Solid:
        """A peg that points that way, which is up."""
        corners, end = outline(self.number), _LENGTH + _TIP * _ROOF
        rings = [(corners, self._root), (corners, _LENGTH), (corners * (1 - _TIP), end)]
        body = hull(np.vstack([self._ring(ring, way, depth) for ring, depth in rings]))
        return body - self._mark(way, end, way, way)

    def dowel(self, way: Floats) -> Solid:
        """A dowel along that way: two pegs back to back, so either end fits. Its gable is up."""
        corners, end = outline(self.number), _LENGTH + _TIP * _ROOF
        tip = corners * (1 - _TIP)
        tip[:, 1] = np.maximum(tip[:, 1], _SLOPE * _TIP * _ROOF - _HUB)
        rings = [(corners, -1.5 * self.inset / self.size), (corners, _LENGTH), (tip, end)]
        halves = [
            hull(np.vstack([self._ring(ring, it, depth) for ring, depth in rings]))
            - self._mark(it, end, it, self.gable)
            for it in (way, -way)
        ]
        return union(halves)

    def socket(self, way: Floats, up: Floats, *, dowel: bool) -> Solid:
        """What to take from the part that lies that way, and is printed with `up` up.

        A dowel reaches the end of both its sockets, which keeps the two parts at their distance.
        """
        corners = _grown(outline(self.number), self.gap / 2 / self.size + HAIR)
        mouth = self._ring(corners, way, self._root)
        if way @ up < 0.5:
            end = _LENGTH + _TIP * _ROOF + (HAIR if dowel else _SPARE)
            cutter = hull(np.vstack([mouth, self._ring(corners, way, end)]))
            return cutter + self._mark(way, end, -way, up)
        apex = self._ring(np.zeros((1, 2)), way, _LENGTH + _ROOF + (0 if dowel else _SPARE))
        eaves = self._ring(corners, way, _LENGTH + (HAIR if dowel else _SPARE))
        flare = [
            self._ring(_grown(corners, _FLARE - depth / _SLOPE), way, depth)
            for depth in (-_FLARE, 1.5 * _SLOPE * _FLARE)
        ]
        wall = np.array([[(corners[0, 0] + corners[-1, 0]) / 2, corners[0, 1]]])
        room = (0.24 * self.size, _MARK[1] * self.size)
        mark = engraving(
            letter(self.number), room, self._ring(wall, way, 0.22)[0], self.gable, up, up
        )
        return hull(np.vstack([mouth, eaves, apex])) + hull(np.vstack(flare)) + mark
