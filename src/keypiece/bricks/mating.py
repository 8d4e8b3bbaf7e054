"""Mates connectors by a k-d tree search, and finds the directions in which each pair opens."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from keypiece.bricks.connectors import Connector, Section
from keypiece.bricks.syntax import Matrix
from keypiece.model import limits

# Lengths are in LDraw units of 0.4 mm. Authors place angled parts by eye, so none of this is exact.
ASIDE = 1.6  # between the axes of two connectors that meet
PARALLEL = 0.995  # cosine between those axes
FIT = 0.6  # between radii that grip
_ENGAGED = 0.9  # the least length over which they do
_THROUGH = 4.0  # how far a cylinder must stand out of a hole on both sides to pass through it
_POINT = 3.0  # between two general connectors
_SPACING = 8.0  # of the points that stand for a connector in the search for neighbours
_PIN_GIVE = 2.5

_Interval = tuple[str, float, float, float]  # shape, radius, start, end


@dataclass(frozen=True, eq=False, slots=True)
class Joint:
    """`target` comes off `source` along any of `ways`.

    Attributes:
        snaps: The ways are only candidates, of which those that flex the parts least are real.
        sliding: How many of the last ways need no flexing if they are possible at all.
    """

    source: int
    target: int
    kind: str
    ways: NDArray[np.float64]
    give: float = 0.0
    snaps: bool = False
    sliding: int = 0


class ConnectorSites:
    """Every connector of a model, in place."""

    def __init__(self, connectors: Sequence[list[Connector]], matrices: Sequence[Matrix]) -> None:
        total = sum(map(len, connectors))
        limits.require_at_most(total, 10 * limits.LDRAW_CONNECTORS, "connectors")
        self.connectors = [connector for some in connectors for connector in some]
        self.owners = np.repeat(np.arange(len(connectors)), [len(some) for some in connectors])
        local = {
            id(some): np.reshape([c.frame for c in some], (-1, 4, 4))
            for some in {id(some): some for some in connectors}.values()
        }
        frames = np.concatenate(
            [m @ local[id(c)] for m, c in zip(matrices, connectors, strict=True)]
        )
        self.origins = frames[:, :3, 3]
        self.turns = frames[:, :3, :3] / np.linalg.norm(frames[:, :3, :3], axis=1, keepdims=True)
        self.axes = -self.turns[:, :, 1]
        self.lengths = np.array([connector.length for connector in self.connectors])
        self.mated = np.zeros(total, bool)

    def sample_points(
        self, chosen: NDArray[np.intp]
    ) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """Points along some connectors: which connector each is on, and how far along."""
        counts = np.clip(np.ceil(self.lengths[chosen] / _SPACING), 1, 500).astype(np.intp)
        which = np.repeat(chosen, counts)
        rank = np.arange(len(which)) - np.repeat(np.cumsum(counts) - counts, counts)
        return which, (rank + 0.5) * self.lengths[which] / np.repeat(counts, counts)

    def near(self) -> NDArray[np.intp]:
        """The pairs of connectors, on different parts, that come close."""
        which, along = self.sample_points(np.arange(len(self.connectors)))
        tree = KDTree(self.origins[which] + self.axes[which] * along[:, None])
        crowd = int(tree.count_neighbors(tree, _SPACING + 0.5)) // 2
        limits.require_at_most(crowd, 40 * limits.LDRAW_CONNECTORS, "connectors in the same place")
        pairs = which[tree.query_pairs(_SPACING + 0.5, output_type="ndarray")]
        pairs = pairs[self.owners[pairs[:, 0]] != self.owners[pairs[:, 1]]]
        codes = np.unique(pairs.min(axis=1) * len(self.owners) + pairs.max(axis=1))
        return np.stack(np.divmod(codes, len(self.owners)), axis=1)

    def around(self, *sites: int, columns: tuple[int, ...] = (2, 0)) -> NDArray[np.float64]:
        """Both ways along some axes of these connectors; by default the two sideways ones."""
        ways = np.concatenate([self.turns[site].T[list(columns)] for site in sites])
        return np.concatenate([-ways, ways])


def _intervals(sections: tuple[Section, ...], start: float, sign: int) -> list[_Interval]:
    intervals = []
    for shape, radius, length in sections:
        end = start + sign * length
        intervals.append((shape, radius, min(start, end), max(start, end)))
        start = end
    return intervals


def _common_length(one: _Interval, other: _Interval) -> float:
    return min(one[3], other[3]) - max(one[2], other[2])


def _grips(male: _Interval, female: _Interval) -> bool:
    bar_in_cross = female[0] == "A" and male[0] != "A" and abs(male[1] - 4) <= FIT
    return (bar_in_cross or abs(male[1] - female[1]) <= FIT) and _common_length(
        male, female
    ) >= _ENGAGED


def _stops(male: _Interval, female: _Interval) -> bool:
    """Whether this interval of the male is too thick to pass through that of the female."""
    room = 4.0 if female[0] == "A" and male[0] != "A" else female[1]
    return "L" not in (male[0], female[0]) and male[1] > room + FIT


@lru_cache(maxsize=4096)
def _cylinders(
    male: tuple[Section, ...], female: tuple[Section, ...], start: float, sign: int
) -> tuple[bool, bool] | None:
    """Whether the female can slide forwards and backwards along the male; None if they miss."""
    pairs = [(m, f) for m in _intervals(male, 0, 1) for f in _intervals(female, start, sign)]
    if not any(_grips(m, f) for m, f in pairs):
        return None
    tight = [(m, f) for m, f in pairs if _stops(m, f) and _common_length(m, f) < ASIDE]
    return not any(m[2] > f[2] for m, f in tight), not any(m[2] < f[2] for m, f in tight)


def kind_of(male: Connector) -> str:
    """What a builder would call a joint with this male cylinder."""
    shapes, radius = {section[0] for section in male.sections}, male.sections[0][1]
    if male.length <= 5 and male.closed[0]:
        return "stud"
    return "pin" if "L" in shapes else "axle" if "A" in shapes else "bar" if radius < 5 else "peg"


def give_of(*connectors: Connector) -> float:
    """How far the lips of these cylinders flex."""
    return _PIN_GIVE * any(section[0] == "L" for c in connectors for section in c.sections)


def _axial(sites: ConnectorSites, first: int, second: int, start: float, sign: int) -> Joint | None:
    """The joint of two connectors on one line; the second begins at `start` along the first."""
    a, b = sites.connectors[first], sites.connectors[second]
    ends = int(sites.owners[first]), int(sites.owners[second])
    axis = sites.axes[first]
    if a.kind == b.kind == "fingers":
        pairs = [
            (m, f)
            for m in _intervals(a.sections, 0, 1)
            for f in _intervals(b.sections, start, sign)
        ]
        clash = max((_common_length(m, f) for m, f in pairs if m[0] == f[0] == "M"), default=0)
        if clash <= 2 * ASIDE and any(
            m[0] != f[0] and _common_length(m, f) > _ENGAGED for m, f in pairs
        ):
            return Joint(*ends, "hinge", sites.around(first, second), snaps=True)
        return None
    if a.kind != "cylinder" or not a.male or b.male or b.kind == "fingers":
        return None
    slides = _cylinders(a.sections, b.sections, start, sign)
    if slides is None:
        return None
    low_shut, high_shut = b.closed if sign > 0 else b.closed[::-1]
    low, high = sorted((start, start + sign * b.length))
    if low > _THROUGH and high < a.length - _THROUGH:  # a hole that is passed through has no end
        low_shut = high_shut = False
    forwards = slides[0] and not (a.closed[1] or low_shut)
    backwards = slides[1] and not (a.closed[0] or high_shut)
    ways = np.array([axis, -axis])
    if b.kind == "clip":
        ways = np.concatenate([sites.around(second), ways[[forwards, backwards]]])
        return Joint(*ends, "clip", ways, snaps=True, sliding=forwards + backwards)
    if not (forwards or backwards):
        return Joint(*ends, kind_of(a), np.concatenate([ways, sites.around(second)]), snaps=True)
    return Joint(*ends, kind_of(a), ways[[forwards, backwards]], give_of(a, b))


def _general(sites: ConnectorSites, male: int, female: int) -> Joint | None:
    a, b = sites.connectors[male], sites.connectors[female]
    if a.kind != b.kind or a.male == b.male or (a.ball and b.ball and abs(a.ball - b.ball) > FIT):
        return None
    kind = "ball" if a.ball and b.ball else "tyre" if a.group.startswith("rim") else "snap"
    ways = sites.around(female, male, columns=(1,) if kind == "tyre" else (1, 2, 0))
    return Joint(int(sites.owners[male]), int(sites.owners[female]), kind, ways, snaps=True)


def mate(sites: ConnectorSites) -> Iterator[Joint]:
    """The joints between connectors. Those that take part are marked in `sites.mated`."""
    if not sites.connectors:
        return
    pairs = sites.near()
    leads = np.array([c.male and c.kind != "fingers" for c in sites.connectors])
    first, second = np.where(leads[pairs[:, 1:]], pairs[:, ::-1], pairs).T
    gap = sites.origins[second] - sites.origins[first]
    axis, other = sites.axes[first], sites.axes[second]
    cosine, start = (axis * other).sum(axis=1), (gap * axis).sum(axis=1)
    # The distance between the axes is taken in the middle of the stretch that they share.
    end = start + np.sign(cosine) * sites.lengths[second]
    middle = (np.clip(start, 0, sites.lengths[first]) + np.clip(end, 0, sites.lengths[first])) / 2
    offset = gap + other * np.abs(middle - start)[:, None] - axis * middle[:, None]
    general = sites.lengths[first] == 0
    in_line = (np.abs(cosine) >= PARALLEL) & (np.linalg.norm(offset, axis=1) <= ASIDE)
    meets = np.where(general, np.linalg.norm(gap, axis=1) <= _POINT, in_line)
    for k in np.flatnonzero(meets & ~leads[second]).tolist():
        one, two = int(first[k]), int(second[k])
        if sites.connectors[one].group != sites.connectors[two].group:
            continue
        if sites.connectors[one].kind == "general":
            joint = _general(sites, one, two)
        else:
            joint = _axial(sites, one, two, round(float(start[k]), 1), 1 if cosine[k] > 0 else -1)
        if joint:
            sites.mated[one] = sites.mated[two] = True
            yield joint
