from enum import Enum

import numpy as np
from numpy.typing import NDArray

class Snapshot:
    owners: bytes
    score: float
    cell: int
    level: int
    holds: bool

class Round:
    end: Snapshot
    peak: Snapshot
    best: bytes
    level: int
    candidates: int
    refusals: int

class Turns(Enum):
    ignore = 0
    guard = 1
    need = 2

class Rules:
    pieces: int
    balanced: int
    balance: float
    allowed: list[int]
    any_start: bool
    margin: int
    level: int
    single_key: bool
    groups: list[int]
    turns: Turns
    most_tilt: int
    gap: float
    firm: list[int]

class Weights:
    def __init__(
        self, breadth: float, breadth_per_move: float, state: float, hole: float
    ) -> None: ...

class Task:
    def __init__(
        self,
        seed: int,
        work: int,
        temperature: float,
        weights: Weights,
        smoothing: float,
        emptying: float,
        patience: int,
        to_beat: int,
        holds: bool,
    ) -> None: ...

def anneal(
    places: NDArray[np.int32], links: NDArray[np.int32], owners: bytes, rules: Rules, task: Task
) -> Round: ...
