"""Composes a step's pictures: exploded views, highlighted parts and arrows."""

from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise

import numpy as np

from keypiece.geometry.directions import dot, opposite
from keypiece.instructions.offsets import swings
from keypiece.model.manual import Addition, Approach
from keypiece.model.plan import Leg, Vector
from keypiece.present.storyboard import Frame, Storyboard
from keypiece.puzzles.poses import leg_matrix
from keypiece.rendering.scene import Matrix, Pose, Scene, enclosing, orientation, standard_views
from keypiece.rendering.views import CLEAR, ENOUGH

_STRAIGHT_DOWN = 0.995  # cosine
_BURIED = 0.7 * ENOUGH  # a part that shows less is drawn on its way in
_WHOLE = 0.97  # of a piece that is set apart must show
_LEAST_ARC = 50.0  # degrees: the arrow of a smaller turn would not look curved
_STRIDES = 16  # at most, to set it apart
_ARROW_TRIALS = 300  # faces that are tried for a place to put an arrow

# In sizes of the median part.
_GRAZE = 0.03  # boxes that are nearer touch
_GAP = 0.5  # between a part that is on its way in and the model


@dataclass(frozen=True, eq=False)
class Arrow:
    """Ends at `point`, or starts there if it pulls.

    Attributes:
        length: In the model's units. With None, it is as long as looks right.
        lead: Points that it passes first, if it is bent.
    """

    point: Matrix
    direction: Vector
    length: float | None = None
    pulls: bool = False
    lead: tuple[Matrix, ...] = ()


@dataclass(frozen=True, eq=False)
class Curve:
    """An arrow through (N, 3) points."""

    points: Matrix


@dataclass(frozen=True, eq=False)
class Shot:
    """What one picture shows.

    Attributes:
        turn: From the model's coordinates to right, down and away.
        boxes: Of each part, turned.
        first_new: The parts from here on stand out. With 0, all are drawn alike.
        fades: The other parts have fainter outlines.
        see_through: The other parts are drawn as glass.
        is_result: It only shows how the shot before it ends, so it may be small.
    """

    pose: Pose
    turn: Matrix
    boxes: Matrix
    first_new: int = 0
    arrows: list[Arrow | Curve] = field(default_factory=list)
    fades: bool = True
    see_through: bool = False
    is_result: bool = False


def still(scene: Scene, pose: Pose, turn: Matrix, first_new: int = 0) -> Shot:
    """Parts as they are, with no arrows."""
    return Shot(pose, turn, scene.boxes(pose, turn), first_new)


def view_of(frame: Frame) -> Vector:
    """The frame's view, or the usual one if none was chosen."""
    return frame.step.view or standard_views(frame.up)[0]


def goes_down(addition: Addition, up: Vector) -> bool:
    """Whether its whole path is straight down."""
    return -dot(addition.direction, up) >= _STRAIGHT_DOWN and not addition.approach


def _along(direction: Vector, up: Vector) -> Matrix:
    """Axes of which the third is `direction`."""
    return orientation(opposite(direction), up)


def _meetings(pairs: Matrix) -> Matrix:
    """(N, 3) where each of these (N, 2, 2, 3) pairs of boxes first meets along the third axis."""
    low, high = pairs[:, :, 0].max(axis=1), pairs[:, :, 1].min(axis=1)
    return np.column_stack([(low + high)[:, :2] / 2, low[:, 2]])


class ShotComposer:
    """Makes the shots of one storyboard's frames."""

    def __init__(self, scene: Scene, story: Storyboard) -> None:
        self._scene, self._story = scene, story
        self._graze, self._gap = _GRAZE * scene.part_size, _GAP * scene.part_size

    def _shares(self, shot: Shot, cuts: list[int]) -> list[float]:
        """How much shows of each run between cuts."""
        old, new = shot.pose[: cuts[0]], shot.pose[cuts[0] : cuts[-1]]
        depths = self._scene.depth_map(new, shot.turn)
        depths.cover(old.parts, old.motions)
        return depths.shares(new.parts, new.motions, [cut - cuts[0] for cut in cuts[1:]])[1]

    def _back_off(self, shot: Shot, run: slice, direction: Vector, distance: float) -> None:
        shot.pose.offsets[run] -= np.array(direction) * distance
        shot.boxes[run] = self._scene.boxes(shot.pose[run], shot.turn)

    def _tips(self, pose: Pose, direction: Matrix, turn: Matrix) -> Matrix:
        """(N, 3) middles of faces: the farthest along `direction` first, then the nearest."""
        triangles = self._scene.triangles(pose)
        reach = np.round((triangles @ direction).min(axis=1) / self._graze)
        middles = (triangles.min(axis=1) + triangles.max(axis=1)) / 2
        return np.array(middles[np.lexsort((middles @ turn[2], -reach))])

    def _first_in_sight(self, points: Matrix, shot: Shot) -> Matrix:
        """The first point that no face hides, or the very first if all that are tried are."""
        corners = self._scene.triangles(shot.pose) @ shot.turn.T
        low, high = corners.min(axis=1), corners.max(axis=1)
        for point in points[:: 1 + len(points) // _ARROW_TRIALS]:
            at = shot.turn @ point
            near = (low < at - (0, 0, self._graze)).all(axis=1) & (high[:, :2] > at[:2]).all(axis=1)
            x, y, z = (corners[near] - at).T
            weights = np.cross(x, y, axis=0)  # barycentric, but for their sum
            area = weights.sum(axis=0)
            covers = (weights * area >= 0).all(axis=0)
            if not (covers & ((weights * (z + self._graze)).sum(axis=0) * area < 0)).any():
                return np.array(point)
        return np.array(points[0])

    def _joined(self, pose: Pose, run: slice) -> list[tuple[int, int]]:
        """The places in the pose of each part of the run and an earlier one that it connects to."""
        drawn, parts = self._scene.drawn, pose.parts.tolist()
        before = {part: place for place, part in enumerate(parts[: run.start]) if drawn[part]}
        return [
            (place, before[other])
            for place, part in enumerate(parts[run], run.start)
            for other in self._story.neighbours.get(part, ())
            if drawn[part] and other in before
        ]

    def _pull_out(self, shot: Shot, run: slice, direction: Vector, frame: Frame) -> list[Arrow]:
        """Move the parts back along their path until they are clear, and point at their joints."""
        pairs = self._joined(shot.pose, run)
        if pairs:  # what they go onto may itself have been pulled out
            holder = max(other for _, other in pairs)
            resting = frame.before.get(int(shot.pose.parts[holder]), (0, 0, 0))
            shot.pose.offsets[run] += shot.pose.offsets[holder] - resting
        axes = _along(direction, frame.up)
        boxes = self._scene.boxes(shot.pose[: run.stop], axes)
        others, (low, high) = boxes[: run.start], enclosing(boxes[run])
        joints = (
            _meetings(boxes[np.array(pairs)])
            if pairs
            else np.array([[*(low + high)[:2] / 2, high[2]]])
        )
        beside = (others[:, 0, :2] < high[:2]) & (others[:, 1, :2] > low[:2])
        in_path = beside.all(axis=1) & (others[:, 1, 2] > low[2] - 2 * self._gap)
        depth = high[2] - others[in_path, 0, 2].min(initial=high[2])
        gap = max(self._gap, 0.3 * float(np.median(high - low))) * (2 if len(boxes[run]) > 1 else 1)
        distance = min(depth, 4 * gap + high[2] - joints[:, 2].min()) + gap
        self._back_off(shot, run, direction, distance)
        points = joints @ axes
        way = shot.turn[:2] @ direction
        across = points @ shot.turn[:2].T @ (way[1], -way[0])
        far_apart = np.ptp(across) > 0.5 * self._gap
        ends = [across.argmin(), across.argmax()] if far_apart else [joints[:, 2].argmin()]
        length = distance - (high[2] - joints[:, 2].min() if run.stop == run.start + 1 else 0)
        return [Arrow(points[end], direction, length) for end in ends]

    def _clearance(self, pose: Pose, run: slice, direction: Vector, up: Vector) -> float:
        """How far the parts must go back to be past those before them that are near their path."""
        boxes = self._scene.boxes(pose[: run.stop], _along(direction, up))
        others, (low, high) = boxes[: run.start], enclosing(boxes[run])
        beside = (others[:, 0, :2] < high[:2] + self._gap) & (
            others[:, 1, :2] > low[:2] - self._gap
        )
        depth = high[2] - others[beside.all(axis=1), 0, 2].min(initial=high[2])
        length = float(high[2] - low[2])
        return min(float(depth), length + 4 * self._gap) + max(self._gap, length)

    def _two_legs(
        self, shot: Shot, run: slice, direction: Vector, approach: Approach, up: Vector
    ) -> Arrow:
        """Move the parts back along both legs. The bent arrow is the path of their middle."""
        low, high = enclosing(self._scene.boxes(shot.pose[run], np.eye(3)))
        home, way = (low + high) / 2, np.array(approach.direction)
        self._back_off(shot, run, direction, approach.distance)
        distance = self._clearance(shot.pose, run, approach.direction, up) + self._gap
        self._back_off(shot, run, approach.direction, distance)
        corner = home - np.array(direction) * approach.distance
        tail = corner - way * (distance - abs(way) @ (high - low) / 2)
        return Arrow(corner, direction, approach.distance, pulls=True, lead=(tail,))

    def _set_apart(self, shot: Shot, run: slice, direction: Vector) -> Arrow:
        """Move the parts back until they are seen whole. The arrow ends where their tip will be."""
        tip = self._tips(shot.pose[run], np.array(direction), shot.turn)[0]
        distance, stride = 0.0, self._gap / 2
        for _ in range(_STRIDES):
            seen_whole = min(self._shares(shot, [0, run.start, run.stop])) > _WHOLE
            distance += stride
            self._back_off(shot, run, direction, stride)
            if seen_whole:
                break
        return Arrow(tip, direction, distance)

    def _pushing(self, pose: Pose, direction: Vector, up: Vector) -> Arrow:
        """An arrow that ends where a finger would push the parts."""
        axes = _along(direction, up)
        low, high = enclosing(self._scene.boxes(pose, axes))
        return Arrow(np.array([*(low + high)[:2] / 2, low[2]]) @ axes, direction)

    def _adding(
        self, frame: Frame, turn: Matrix, unique: bool, spread: bool, spread_units: bool = False
    ) -> Shot:
        scene = self._scene
        cuts = list(accumulate((len(a.parts) for a in frame.arrivals), initial=len(frame.base)))
        shot = still(scene, Pose.of(frame.parts, frame.before), turn, cuts[0])
        shares = self._shares(shot, [0, *cuts] if frame.opens else cuts)
        spread |= frame.opens and min(shares) < CLEAR
        moves = zip(frame.arrivals, shares[frame.opens :], pairwise(cuts), strict=True)
        for arrival, share, ends in moves:
            direction, run = arrival.addition.direction, slice(*ends)
            if not scene.drawn[arrival.parts].any() or not any(direction):
                continue
            if approach := arrival.addition.approach:
                shot.arrows.append(self._two_legs(shot, run, direction, approach, frame.up))
            elif unique:
                shot.arrows.append(self._set_apart(shot, run, direction))
            elif (
                spread
                or (spread_units and arrival.unit)
                or share < (CLEAR if arrival.unit else _BURIED)
            ):
                shot.arrows.extend(self._pull_out(shot, run, direction, frame))
            elif not goes_down(arrival.addition, frame.up):
                shot.arrows.append(self._pushing(shot.pose[run], direction, frame.up))
        return replace(shot, fades=not frame.opens)  # a first step's base is new too

    def _turning(self, pose: Pose, swing: Leg, shot: Shot) -> Curve:
        """An arc about the turn's axis, from a point in sight where it looks long and curved."""
        triangles = self._scene.triangles(pose)
        middles = (triangles.min(axis=1) + triangles.max(axis=1)) / 2
        arc = replace(swing, degrees=max(swing.degrees, _LEAST_ARC), shift=(0, 0, 0))
        motions = np.array([leg_matrix(arc, share)[:3] for share in np.linspace(0, 1, 25)])
        half, whole = (
            (middles @ it[:, :3].T + it[:, 3] - middles) @ shot.turn[:2].T
            for it in motions[[12, 24]]
        )
        area = abs(half[:, 0] * whole[:, 1] - half[:, 1] * whole[:, 0])
        bulge = area / np.sqrt(np.linalg.norm(whole, axis=1) + self._graze)
        return Curve(motions @ (*self._first_in_sight(middles[np.argsort(-bulge)], shot), 1))

    def _sliding(self, frame: Frame, turn: Matrix) -> Shot:
        """Each arrow pushes or pulls, whichever puts it on the side that can be seen."""
        moving = np.isin(frame.parts, np.concatenate(frame.sliding))
        pose = Pose.of(np.concatenate([frame.parts[~moving], frame.parts[moving]]), frame.before)
        shot = still(self._scene, pose, turn, int((~moving).sum()))
        for group, slide in zip(frame.sliding, frame.step.slides, strict=True):
            if not self._scene.drawn[group].any():
                continue
            if turned := swings(slide):
                swing = max(turned, key=lambda leg: leg.degrees)
                shot.arrows.append(self._turning(Pose.of(group, frame.before), swing, shot))
            elif slide.distance:
                way = np.array(slide.direction, dtype=float)
                pulls = bool(way @ turn[2] < 0)
                tips = self._tips(Pose.of(group, frame.before), way if pulls else -way, turn)
                point = self._first_in_sight(tips, shot)
                shot.arrows.append(Arrow(point, slide.direction, pulls=pulls))
        [share] = self._shares(shot, [shot.first_new, len(moving)])
        return replace(shot, see_through=share < _BURIED / 2)

    def _dock_first(self, frame: Frame, turn: Matrix) -> list[Shot]:
        """For a step that joins sub-assemblies from the side and adds parts too, two pictures.

        The first shows the sub-assemblies on their way in, and the second what follows them.
        """
        docks = [
            bool(it.unit and not (it.addition.loose or goes_down(it.addition, frame.up)))
            for it in frame.arrivals
        ]
        if True not in docks:
            return []
        end = [*docks, False].index(False, docks.index(True))
        first, later = frame.arrivals[:end], frame.arrivals[end:]
        joined = frame.parts[: len(frame.base) + sum(len(arrival.parts) for arrival in first)]
        docking = self._adding(
            replace(frame, parts=joined, arrivals=first), turn, False, False, True
        )
        if not later:
            result = still(self._scene, Pose.of(joined, frame.after), turn, len(frame.base))
            return [docking, replace(result, is_result=True)]
        rest = replace(frame, base=joined, arrivals=later, opens=False)
        return [docking, self._adding(rest, turn, False, False)]

    def shots(self, frame: Frame, compact: bool = False) -> list[Shot]:
        """The step's picture, and for a move that one picture cannot show, how it ends.

        Such are a slide, a path of two legs, a piece that is like no other part, which cannot be
        recognised once it is in, and a sub-assembly, which hides its joints. A `compact` step makes
        do with one picture of sub-assemblies that go straight down.
        """
        turn, parts = orientation(view_of(frame), frame.up), self._story.assembly.parts
        unique = all(not parts[arrival.parts[0]].design for arrival in frame.arrivals)
        docking = all(arrival.unit and not arrival.addition.loose for arrival in frame.arrivals)
        docking &= not (compact and all(goes_down(it.addition, frame.up) for it in frame.arrivals))
        bent = any(arrival.addition.approach for arrival in frame.arrivals)
        if not (docking or bent or frame.sliding) and (both := self._dock_first(frame, turn)):
            return both
        composed = [self._adding(frame, turn, unique, docking)] if frame.arrivals else []
        if frame.sliding:
            composed.append(self._sliding(frame, turn))
        if unique or docking or bent or frame.sliding:
            marked = 0 if unique or frame.sliding else len(frame.base)
            result = still(self._scene, Pose.of(frame.parts, frame.after), turn, marked)
            composed.append(replace(result, fades=not frame.opens, is_result=True))
        return composed
