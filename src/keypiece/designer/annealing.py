"""Simulated annealing: how each kind of design is tuned, and the call into `native/anneal/`."""

from dataclasses import dataclass, replace
from random import Random

from keypiece import _anneal
from keypiece.designer.constraints import MAY_BE_EMPTY, Constraints
from keypiece.designer.initial_partition import initial_partition
from keypiece.designer.round_values import Outcome, Round, Snapshot
from keypiece.designer.routing import Router
from keypiece.model import limits

_START_TRIES = 4
_ANY_WORTH = -(2**20)
_SMALL, _LARGE = 100, 600  # voxels
_SEVERAL, _MANY = 5, 12  # pieces
_HIGH = 30  # a level
_COLDEST, _HOTTEST = 0.3, 2.0  # in levels
_WARM_SCORE = 15.0  # from which all of the added heat applies
_MELTING_SCALE = 56.0  # a score of s melts at (s / this)² above the coldest temperature


@dataclass(frozen=True)
class Tuning:
    """The weights of the objective, in levels, and the mix of proposals.

    Attributes:
        breadth: Earned for each e-fold of states at a given depth, since side branches are where
            longer ways come from. Each move adds `breadth_per_move`.
        state: The cost of each state, which every later candidate has to search.
        hole: The cost of each hole that the search has chosen.
        smoothing: How rarely a change that roughens a cut is tried.
        emptying: The share of proposals that would make a hole.
        patience: The candidates that a deadlock gets to find an exit in.
        heat: Added to the temperature. The rise is slower, and goes further.
        slowness: How many times the usual work it takes to get anywhere.
    """

    breadth: float = 2.5
    breadth_per_move: float = 0.05
    state: float = 0.005
    hole: float = 0.0
    smoothing: float = 0.0
    emptying: float = 0.0
    patience: int = 400
    heat: float = 0.0
    slowness: float = 1.0

    def temperature(self, score: float) -> float:
        """As hot as a partition can bear. Heat finds the moves that pin down the fewest voxels."""
        score = max(score, 0)
        added = self.heat * min(score / _WARM_SCORE, 1) + (score / _MELTING_SCALE) ** 2
        return min(_COLDEST + added, _HOTTEST)


def tuning(constraints: Constraints) -> Tuning:
    """The values that did best on this kind of design."""
    chosen = Tuning()
    aims_high = (constraints.level or _HIGH) >= _HIGH
    if aims_high and constraints.pieces >= _SEVERAL and constraints.graph.size > _SMALL:
        chosen = replace(chosen, heat=0.3)  # their moves multiply, so each level comes cheaper
    if constraints.graph.size > _LARGE:  # rough cuts touch in too many places to free a move
        chosen = replace(chosen, smoothing=0.4)
    if constraints.pieces > _MANY:  # their moves multiply into huge graphs
        chosen = replace(chosen, breadth=1.0, breadth_per_move=0.02, patience=100, slowness=50.0)
    if constraints.allowed is not None and (constraints.allowed & MAY_BE_EMPTY).any():
        chosen = replace(chosen, emptying=0.4 if constraints.is_template else 0.2)
    if constraints.is_template and constraints.pieces <= _MANY:  # holes buy breadth too cheaply
        chosen = replace(chosen, breadth=0.5, hole=0.3, heat=0.0)
    return chosen


def native_rules(constraints: Constraints) -> _anneal.Rules:
    """The constraints as the annealer takes them."""
    rules, turning = _anneal.Rules(), constraints.turning
    rules.pieces, rules.level = constraints.pieces, constraints.level or 0
    rules.balanced = sum(1 << piece for piece in constraints.balanced)
    rules.balance = constraints.balance or 0
    rules.groups = [
        sum(1 << number for number, group in enumerate(constraints.groups) if label in group)
        for label in constraints.labels
    ]
    rules.allowed = [] if constraints.allowed is None else constraints.allowed.tolist()
    rules.any_start, rules.margin = constraints.is_template, constraints.margin
    rules.single_key = constraints.single_key
    rules.turns, rules.most_tilt = _anneal.Turns[turning.turns], turning.most_tilt
    rules.gap, rules.firm = limits.DEFAULT_GAP, list(constraints.firm)
    return rules


def _start(constraints: Constraints, random: Random, prisms: bool) -> bytes | None:
    if constraints.is_template:
        return Router(constraints, random).partition()
    if (fixed := constraints.first_cut) is None:
        return initial_partition(constraints, random, prisms=prisms)
    owners = initial_partition(fixed, random, prisms=prisms)
    return owners and constraints.owners(fixed.puzzle(owners).grid)


def _snapshot(native: _anneal.Snapshot, unchecked: bool) -> Snapshot | None:
    owners, holds = native.owners, None if unchecked else native.holds
    cell = native.cell ^ unchecked << 63  # so that it never displaces one that was checked
    return Snapshot(owners, native.score, cell, native.level, holds) if owners else None


def anneal_round(constraints: Constraints, task: Round) -> Outcome:
    """Anneal the round's partition, or a new one."""
    start = task.start or Snapshot(b"")
    if start.owners and constraints.pieces - 1 not in start.owners:
        return Outcome(None)  # left unfinished by the paper's method
    random, graph = Random(task.seed), constraints.graph
    rules, tuned = native_rules(constraints), tuning(constraints)
    rules.level = task.aim or rules.level
    if task.scouting:
        rules.turns, rules.most_tilt = _anneal.Turns.ignore, 90
    native_task = _anneal.Task(
        seed=task.seed,
        work=round(task.seconds * 1e9),
        temperature=tuned.temperature(start.score),
        weights=_anneal.Weights(tuned.breadth, tuned.breadth_per_move, tuned.state, tuned.hole),
        smoothing=tuned.smoothing,
        emptying=tuned.emptying,
        patience=tuned.patience,
        to_beat=_ANY_WORTH if task.to_beat is None else (constraints.level or 0) - task.to_beat,
        holds=bool(start.holds),
    )
    for attempt in range(1 if start.owners else _START_TRIES):
        prisms = graph.size > _LARGE or attempt == _START_TRIES - 1
        if owners := start.owners or _start(constraints, random, prisms):
            done = _anneal.anneal(graph.places, graph.links, owners, rules, native_task)
            end, peak = (_snapshot(it, task.scouting) for it in (done.end, done.peak))
            if end or peak:
                return Outcome(
                    end,
                    peak,
                    done.best,
                    0 if task.scouting else done.level,
                    done.candidates,
                    done.refusals,
                )
    return Outcome(None)
