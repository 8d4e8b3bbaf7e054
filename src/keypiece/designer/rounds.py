"""One round of simulated annealing or of the paper's method: a pure function, to run anywhere."""

from collections.abc import Callable
from itertools import islice
from random import Random
from typing import Literal

from keypiece.designer import paper
from keypiece.designer.annealing import anneal_round, tuning
from keypiece.designer.constraints import Constraints
from keypiece.designer.round_values import Outcome, Round, Snapshot
from keypiece.model.voxels import Puzzle
from keypiece.puzzles.solve import solve

Method = Literal["anneal", "paper"]

_SECONDS_A_VOXEL, _LONGEST = 100e-6, 0.1  # of a round
_FIRST_ROUNDS = 8
_PAPER_CUTS = 4000  # divided by the voxels, for one round
_PAPER_CHANGES = 100_000  # likewise
_PAPER_GIVES_UP = 0.1  # the chance, after a round of modification, of constructing anew


def round_seconds(constraints: Constraints) -> float:
    """The length of a round."""
    return min(_usual_seconds(constraints), _LONGEST)


def first_budget(constraints: Constraints) -> int:
    """The rounds that a new family gets to show its promise."""
    return round(_FIRST_ROUNDS * _usual_seconds(constraints) / round_seconds(constraints))


def _usual_seconds(constraints: Constraints) -> float:
    return _SECONDS_A_VOXEL * constraints.graph.size * tuning(constraints).slowness


def run_rounds(constraints: Constraints, method: Method, rounds: list[Round]) -> list[Outcome]:
    """Run some rounds, one after the other."""
    return [METHODS[method](constraints, task) for task in rounds]


def _paper_round(constraints: Constraints, task: Round) -> Outcome:
    random = Random(task.seed)
    owners = task.start.owners if task.start else bytes(constraints.graph.size)
    cuts = max(2, _PAPER_CUTS // constraints.graph.size)
    tried = list(islice(paper.construct(constraints, owners, random), cuts))
    owners = tried[-1] if tried else owners
    if constraints.confirm(owners) is None:
        return Outcome(Snapshot(owners) if tried else None, candidates=len(tried))
    solution = solve(Puzzle(constraints.graph.grid(owners)))
    changes = _PAPER_CHANGES // constraints.graph.size
    owners, solution, changes = paper.modify(constraints, owners, solution, random, changes)
    onward = None if random.random() < _PAPER_GIVES_UP else Snapshot(owners)
    return Outcome(onward, None, owners, solution.level or 0, len(tried) + changes)


METHODS: dict[Method, Callable[[Constraints, Round], Outcome]] = {
    "anneal": anneal_round,
    "paper": _paper_round,
}
