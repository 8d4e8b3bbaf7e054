"""View selection by visibility: the side that each step is seen from, so that new parts show.

Each cluster keeps a coarse depth map for each view that it has been tried from, and a map takes
in only the parts that came since it was last used. So the cost grows with the number of parts,
not with parts times steps.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, zip_longest

import numpy as np
from numpy.typing import NDArray

from keypiece import _raster
from keypiece.geometry.directions import dot
from keypiece.instructions.replay import Replay, ReplayedStep, replay
from keypiece.model.manual import ANY_VIEW, Addition, Manual, Step
from keypiece.model.plan import Vector
from keypiece.rendering.scene import Pose, Scene, orientation, standard_views
from keypiece.rendering.upright import sub_assembly_ups

ENOUGH = 0.2  # of a new part's silhouette must show
CLEAR = 0.5  # of each part of a first step; with less, it is kept short and drawn spread out

_ENOUGH_FROM_BEHIND = 0.5  # where it goes on from the side that faces away
_ENOUGH_TO_SLIDE = 0.1  # of pieces that are already in, and known by their colours
_NEARLY_BEST = 0.6  # of what its best view shows will do, if no view shows enough
_PLENTY = 1.5  # times enough must show from a level view, for a steep one to be left
_UNCOVERED = 0.35  # of what a part shows must be left once the rest of its step is on
_HIDDEN = 0.5  # of enough: a part that never shows so much is drawn on its way in instead
_END_ON = 0.8  # cosine: a sub-assembly that goes in aslant, away from the eye, hides its joint
_LAST_RESORT = 1.5  # a share that cannot show, which makes a view a last resort
_SPREAD = 2  # additions, at most, in a step that is drawn spread out
_PATCH = 24  # additions; so many lie side by side, and may cover what they are built on
_HELD = 3  # additions, at most, that are left over from a step and go with the next
_LEVEL = 4  # the first standard views, which are the easiest to follow


class _DepthMaps:
    """Depth maps of one cluster, as it grows into `whole`."""

    def __init__(self, scene: Scene, whole: Pose, up: Vector) -> None:
        self._scene, self._whole, self._up = scene, whole, up
        self._maps: dict[Vector, tuple[_raster.DepthMap, int]] = {}

    def shares(self, view: Vector, cuts: Sequence[int]) -> tuple[list[float], list[float]]:
        """How much shows of each run between cuts: once it is added, and once they all are."""
        if view not in self._maps:
            self._maps[view] = self._scene.depth_map(self._whole, orientation(view, self._up)), 0
        depths, done = self._maps[view]
        if done < cuts[0]:
            old = self._whole[done : cuts[0]]
            depths.cover(old.parts, old.motions)
            self._maps[view] = depths, cuts[0]
        new = self._whole[cuts[0] : cuts[-1]]
        return depths.shares(new.parts, new.motions, [cut - cuts[0] for cut in cuts[1:]])

    def is_clear(self, view: Vector, cuts: Sequence[int]) -> bool:
        """Whether the runs between cuts, and the one before them, all show well."""
        fresh = _DepthMaps(self._scene, self._whole[: cuts[-1]], self._up)
        return min(fresh.shares(view, [0, *cuts])[1]) >= CLEAR


def _behind(travel: Vector, view: Vector) -> bool:
    return dot(travel, view) > 0.2


def _leading(flags: NDArray[np.bool_]) -> int:
    return len(flags) if flags.all() else int(flags.argmin())


class _Viewpoint:
    """The views of one cluster, and which of them the reader has now."""

    def __init__(self, views: list[Vector], up: Vector) -> None:
        self.views, self.up = views, up
        self._current: Vector | None = None

    def _candidates(self, travels: Sequence[Vector]) -> Iterator[Vector]:
        """Every view, the handiest first. One from below is left as soon as it has served."""
        current = self._current or self.views[0]
        stay = dot(current, self.up) > 0 or any(dot(way, self.up) > 0.5 for way in travels)
        if stay:
            yield current
        for tier in range(0, len(self.views), _LEVEL):
            for view in sorted(self.views[tier : tier + _LEVEL], key=lambda v: -dot(v, current)):
                if not (stay and view == current):
                    yield view

    def _level_again(self) -> Vector | None:
        """If the reader has a steep view, the level one from the same corner."""
        if (current := self._current) is None or current not in self.views[_LEVEL : 2 * _LEVEL]:
            return None
        return max(self.views[:_LEVEL], key=lambda view: dot(view, current))

    def choose(
        self, maps: _DepthMaps, cuts: Sequence[int], travels: Sequence[Vector], enough: float
    ) -> tuple[Vector, int]:
        """The handiest view that shows the most of the first runs, and how many it shows."""

        def scores(view: Vector, count: int) -> NDArray[np.float64]:
            """(2, count), where 1 is enough: as each is added, and once all are."""
            shares = np.array(maps.shares(view, cuts[: count + 1]))
            for run, way in enumerate(travels[:count]):
                need = _ENOUGH_FROM_BEHIND if _behind(way, view) else enough
                end_on = dot(way, view) < -_END_ON and dot(way, self.up) > -0.99
                shares[:, run] /= _LAST_RESORT if end_on and cuts[run + 1] > cuts[run] + 1 else need
            return shares

        def shown(view: Vector, wanted: NDArray[np.float64]) -> int:
            """How many show as wanted, and are not mostly covered by those that follow."""
            count = _leading(as_added[view] >= wanted)
            wanted = np.maximum(wanted, _UNCOVERED * as_added[view])
            left = together[view] if count == len(travels) else scores(view, count)[1]
            while count > 1 and (left < wanted[:count]).any():
                count -= 1 + count // 8
                left = scores(view, count)[1]
            return count

        if (level := self._level_again()) and scores(level, len(travels)).min() >= _PLENTY:
            return level, len(travels)
        as_added, together, worst = {}, {}, {}
        for view in self._candidates(travels):
            as_added[view], together[view] = scores(view, len(travels))
            worst[view] = as_added[view].min()
            best = max(worst.values())
            if best >= 1 and (len(worst) == 1 or len(worst) >= _LEVEL):
                # A view that shows plenty is less likely to need another turn straight away.
                view = next(v for v in worst if worst[v] >= max(1, _NEARLY_BEST * best))
                return view, shown(view, np.ones(len(travels)))

        most = np.max(list(as_added.values()), axis=0)
        buried = most < _HIDDEN
        if buried[0]:
            facing = max(as_added, key=lambda view: dot(travels[0], view) < 0)
            alike = [not _behind(way, facing) for way in travels]
            return facing, max(1, _leading(buried & alike))
        wanted = np.where(buried, np.inf, np.minimum(1, _NEARLY_BEST * most))
        view = max(as_added, key=lambda view: _leading(as_added[view] >= wanted))
        return view, shown(view, wanted)

    def best(self, maps: _DepthMaps, cuts: Sequence[int], travels: Sequence[Vector]) -> Vector:
        """The handiest of the views that leave the fewest runs hidden, once all are added."""
        hidden, level = {}, self._level_again()
        for view in chain([level] if level else [], self._candidates(travels)):
            needs = [_ENOUGH_FROM_BEHIND if _behind(way, view) else ENOUGH for way in travels]
            hidden[view] = int(np.less(maps.shares(view, cuts)[1], needs).sum())
            if not hidden[view]:
                break
        return min(hidden, key=hidden.__getitem__)

    def show(self, step: Step, view: Vector) -> Step:
        """The step as seen from `view`, marked if that is a turn."""
        turn, self._current = self._current not in (None, view), view
        return replace(step, view=view, turn=turn)


class _ViewPlanner:
    """Keeps a viewpoint and depth maps for each cluster that is being built on."""

    def __init__(self, manual: Manual, played: Replay, most: int) -> None:
        self._most = most
        self._held: tuple[Addition, ...] = ()
        self._held_cuts: list[int] = []
        self._scene = Scene(manual.assembly, manual.has_turns)
        self._played, self._up = played, manual.assembly.up
        self._ups = sub_assembly_ups(played, self._up)
        self._last = {replayed.cuts[0]: replayed for replayed in played.steps}
        self._open: dict[int, tuple[_Viewpoint, _DepthMaps]] = {}

    def _begin(self, start: int) -> tuple[_Viewpoint, _DepthMaps]:
        order, ups = self._played.order, self._ups
        up = ups.get(start, self._up)
        axes = self._scene.transforms[order[start]]
        askew = start in ups and np.count_nonzero(abs(axes[:3, :3]) > 0.02) > 3
        views = standard_views(up, axes) if askew else standard_views(up)
        whole = Pose.of(order[start : self._last[start].cuts[-1]])
        return _Viewpoint(views, up), _DepthMaps(self._scene, whole, up)

    def _slide(self, replayed: ReplayedStep, viewpoint: _Viewpoint) -> Step:
        parts = self._played.order[replayed.cuts[0] : replayed.cuts[-1]]
        sliding = [
            self._played.index[name] for move in replayed.step.slides for name in move.pieces
        ]
        moving = np.isin(parts, sliding)
        whole = Pose.of(np.concatenate([parts[~moving], parts[moving]]), replayed.before)
        maps, cuts = (
            _DepthMaps(self._scene, whole, viewpoint.up),
            (int((~moving).sum()), len(parts)),
        )
        view, _ = viewpoint.choose(maps, cuts, [(0, 0, 0)], _ENOUGH_TO_SLIDE)
        return viewpoint.show(replayed.step, view)

    def _can_wait(
        self, rest: Sequence[Addition], replayed: ReplayedStep, following: ReplayedStep | None
    ) -> bool:
        if following is None or following.cuts[0] != replayed.cuts[0] or replayed.before:
            return False
        both = [*rest, *following.step.add]
        return (
            following.step.copies == replayed.step.copies
            and following.step.view is None
            and len(rest) <= _HELD
            and len(both) <= self._most
            and not any(add.forced for add in both)
        )

    def steps(self, replayed: ReplayedStep, following: ReplayedStep | None) -> Iterator[Step]:
        """The step with its view, in pieces if no one view shows all that it adds.

        A small last piece is held over, to go with the `following` step.
        """
        step, start = replayed.step, replayed.cuts[0]
        viewpoint, maps = self._open.pop(start) if start in self._open else self._begin(start)
        if replayed is not self._last[start]:
            self._open[start] = viewpoint, maps
        if not step.copies:
            yield viewpoint.show(step, viewpoint.views[0])
            return
        if step.view is not None and (step.view != ANY_VIEW or not (step.add or step.slides)):
            yield viewpoint.show(step, viewpoint.views[0] if step.view == ANY_VIEW else step.view)
            return
        if not step.add:
            yield self._slide(replayed, viewpoint)
            return
        if replayed.before:
            whole = Pose.of(self._played.order[start : replayed.cuts[-1]], replayed.before)
            maps = _DepthMaps(self._scene, whole, viewpoint.up)
        cuts = [*self._held_cuts, *(cut - start for cut in replayed.cuts[1:])]
        waiting, self._held, self._held_cuts = (*self._held, *step.add), (), []
        if step.view == ANY_VIEW:
            yield viewpoint.show(
                step, viewpoint.best(maps, cuts, [add.direction for add in waiting])
            )
            return
        while waiting:
            if len(waiting) < len(step.add) and self._can_wait(waiting, replayed, following):
                self._held, self._held_cuts = waiting, cuts[:-1]
                return
            view, count = viewpoint.choose(maps, cuts, [add.direction for add in waiting], ENOUGH)
            spread = cuts[0] == 1 and _SPREAD < count < _PATCH
            if spread and not maps.is_clear(view, cuts[: count + 1]):
                count = _SPREAD
            now, waiting, cuts = waiting[:count], waiting[count:], cuts[count:]
            yield viewpoint.show(
                replace(step, add=now, slides=() if waiting else step.slides), view
            )


def choose_views(manual: Manual, *, most: int = 0) -> Manual:
    """The manual with a view for every step. No cluster's additions change their order.

    The view turns only when a new part would be hidden, and a step is split when no one view
    shows all of its parts. A manual whose parts have no meshes is returned as it is.
    What is left of a split step may go with the next, if they are no more than `most` together. A
    step that has a view keeps it, and one with `ANY_VIEW` is given one and stays whole.
    """
    if all(part.mesh is None for part in manual.assembly.parts):
        return manual
    played = replay(manual)
    planner = _ViewPlanner(manual, played, most)
    steps: list[Step] = []
    ends: dict[int, int] = {}  # by cluster, how many steps there were after its latest
    for replayed, following in zip_longest(played.steps, played.steps[1:]):
        pieces, start = list(planner.steps(replayed, following)), replayed.cuts[0]
        runs = zip(replayed.step.add, replayed.runs[1:], strict=True)
        built = {addition.part for addition, (low, high) in runs if high > low + 1}
        # Pieces that need none of the sub-assemblies go ahead of those being built.
        place = ends.get(start, len(steps))
        while (
            built
            and start in ends
            and pieces[1:]
            and built.isdisjoint(a.part for a in pieces[0].add)
        ):
            steps.insert(place, pieces.pop(0))
            place += 1
        steps += pieces
        ends[start] = len(steps)
    return replace(manual, steps=tuple(steps))
