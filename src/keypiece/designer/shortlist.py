"""The best puzzles of a search so far, each confirmed and finished, and no two alike."""

from collections.abc import Callable
from dataclasses import dataclass

from keypiece.designer.canonical_form import canonical_form
from keypiece.designer.constraints import Constraints
from keypiece.model.voxels import Puzzle

# From a partition and its level to the finished puzzle, or None to veto it.
Finish = Callable[[bytes, int], Puzzle | None]


@dataclass(frozen=True)
class Find:
    """A partition, its level, and the family that it came from."""

    owners: bytes
    level: int
    family: int


class Shortlist:
    """Up to `count` finds, best first, each from another family. `finds` is changed in place."""

    def __init__(
        self, constraints: Constraints, count: int, finish: Finish, finds: list[Find]
    ) -> None:
        self._constraints, self._count, self._finish = constraints, count, finish
        self._puzzles: dict[Find, Puzzle] = {}
        self._forms: dict[Find, object] = {}
        self.finds, earlier = finds, finds.copy()
        finds.clear()
        for find in earlier:
            self.offer(find.owners, find.family)

    @property
    def puzzles(self) -> list[Puzzle]:
        """The finished puzzles, best first."""
        return [self._puzzles[find] for find in self.finds]

    @property
    def is_complete(self) -> bool:
        """Whether there are enough puzzles, each of the level that was asked for, if any was."""
        levels = [find.level for find in self.finds]
        return len(levels) == self._count and self._constraints.level in (None, levels[-1])

    def to_beat(self, family: int) -> int | None:
        """The miss of the find that a new one from this family would replace."""
        rivals = [it for it in self.finds if it.family == family] or self.finds[self._count - 1 :]
        return min((self._constraints.miss(it.level) for it in rivals), default=None)

    def would_keep(self, level: int, family: int) -> bool:
        """Whether a sound puzzle of this level would be among the best."""
        return (miss := self.to_beat(family)) is None or self._constraints.miss(level) < miss

    def offer(self, owners: bytes, family: int) -> bool:
        """Keep a partition if it is confirmed, new and among the best. False if it is unusable."""
        constraints = self._constraints
        if (level := constraints.confirm(owners)) is None:
            return False
        if not self.would_keep(level, family):
            return True
        find = Find(owners, level, family)
        others = [it for it in self.finds if it.family != family]
        form = canonical_form(constraints.graph.grid(owners)) if self._count > 1 else find
        if any(self._forms[other] == form for other in others):
            return False
        if (puzzle := self._finish(owners, level)) is None:
            return False
        self._puzzles[find], self._forms[find] = puzzle, form
        ranked = sorted([*others, find], key=lambda it: constraints.miss(it.level))
        self.finds[:] = ranked[: self._count]
        self._puzzles = {it: self._puzzles[it] for it in self.finds}
        self._forms = {it: self._forms[it] for it in self.finds}
        return True
