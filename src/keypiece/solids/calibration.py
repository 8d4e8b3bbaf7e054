"""A small print to find a printer's clearance and joint clearance. Lengths are in millimetres."""

import numpy as np

from keypiece.model.mesh import Mesh
from keypiece.solids.bed import SPACING
from keypiece.solids.booleans import Solid, hull, to_mesh, union
from keypiece.solids.engraving import engraving
from keypiece.solids.joints import JointShape, outline
from keypiece.solids.polycube import box_corners
from keypiece.solids.sizes import LEAST_JOINT_CLEARANCE, Sizes

_COUNT = 5
_STEP = 0.05
_WALL = 1.3  # three lines of a common nozzle
_TEXT_HEIGHT = 3.4
_SHELF = 4.2  # the depth of each row of values
_FLOOR = 0.8  # the thickness of what they are engraved in
_HEIGHT = 2.4  # of the gauge
_THROUGH = 0.3  # of a joint's size: the depth of socket that is stretched to that height
_KEY_WIDTH = 6.4  # at least, so that a slot has room for its value
_KEY_HEIGHT = 2.0
_CHAMFER = 0.3  # under the key, where the first layer spreads
_UP, _BACK = np.array([0.0, 0, 1]), np.array([0.0, 1, 0])


def _row(given: float, least: float) -> list[float]:
    """Values a step apart, with the given one second unless there is no room below it."""
    first = given - _STEP if given - _STEP >= least - 1e-9 else given
    return [round(first + _STEP * place, 2) + 0.0 for place in range(_COUNT)]


def _box(low: tuple[float, float, float], high: tuple[float, float, float]) -> Solid:
    return hull(box_corners(np.array(low), np.array(high)))


def _value(value: float, width: float, x: float, y: float) -> Solid:
    text = f"{value:.2f}".replace("0.", ".", 1) if abs(value) < 1 else f"{value:.2f}"
    return engraving(text, (width - 0.4, _TEXT_HEIGHT), (x, y, _FLOOR), _UP, _BACK, _UP)


def _gauge(sizes: Sizes, size: float, key: float, socket_depth: float) -> Solid:
    """Sockets behind their values, and behind those, slots that have their values inside.

    A slot leaves its clearance on both sides of the key. A socket is open below, so that a peg
    that sticks can be pushed out.
    """
    clearances = _row(sizes.clearance, 0)
    joint_clearances = _row(sizes.joint_clearance, LEAST_JOINT_CLEARANCE)
    pitch = key + 2 * clearances[-1] + _WALL
    length, back = pitch * _COUNT + _WALL, socket_depth + max(joint_clearances[-1], 0) + 2 * _WALL
    cuts = []
    for place, (gap, play) in enumerate(zip(clearances, joint_clearances, strict=True)):
        x, half = _WALL / 2 + pitch * (place + 0.5), key / 2 + gap
        joint = JointShape(0, np.array([x, back / 2, 0]), _BACK, size, 0, play)
        socket = joint.socket(-_UP, _UP, dowel=False).scale((1, 1, _HEIGHT / (_THROUGH * size)))
        cuts += [
            socket.translate((0, 0, _HEIGHT)),
            _value(play, pitch - _WALL, x, -_SHELF / 2),
            _box((x - half, back, _FLOOR), (x + half, back + _SHELF + 1, _HEIGHT + 1)),
            _value(gap, key, x, back + _SHELF / 2),
        ]
    shelf = _box((0, -_SHELF, 0), (length, _WALL / 2, _FLOOR))
    return shelf + _box((0, 0, 0), (length, back + _SHELF, _HEIGHT)) - union(cuts)


def _key(size: float, width: float, length: float) -> Solid:
    """A bar with a peg on its front end. Its back end goes into the slots."""
    low, high = np.zeros(3), np.array([width, length + _SHELF, _KEY_HEIGHT])
    inset = np.array([_CHAMFER, _CHAMFER, 0])
    bar = hull([box_corners(low + inset, high - inset), box_corners(low + _CHAMFER * _UP, high)])
    top = np.array([width / 2, length / 2, _KEY_HEIGHT])
    return bar + JointShape(0, top, _BACK, size, 0, 0).peg(_UP)


def calibration_print(sizes: Sizes) -> list[tuple[str, Mesh]]:
    """The named objects on a bed: a gauge with slots and sockets, and a key to try in both."""
    size = sizes.gaps.joint_size * sizes.voxel
    width, depth = np.ptp(outline(0), axis=0) * size
    key = max(_KEY_WIDTH, width + _WALL + abs(sizes.joint_clearance))
    solids = {"gauge": _gauge(sizes, size, key, depth), "key": _key(size, key, depth + _WALL)}
    placed, front = [], SPACING
    for name, solid in solids.items():
        mesh = to_mesh(solid)
        vertices = mesh.vertices - mesh.vertices.min(axis=0) + (SPACING, front, 0)
        placed.append((name, Mesh(vertices, mesh.faces)))
        front = float(vertices[:, 1].max()) + SPACING
    return placed
