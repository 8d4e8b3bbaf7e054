"""One call of `design`: starts or resumes the search, keeps checkpoints, and finishes puzzles."""

import math
import secrets
from concurrent.futures import Executor
from dataclasses import replace
from time import monotonic

from keypiece.api.design_finish import Finisher, with_turn_figures
from keypiece.api.design_options import Control, Effort, Goal
from keypiece.api.design_result import Design, Progress
from keypiece.api.design_task import Task
from keypiece.designer.coordinator import Run, Search
from keypiece.designer.tournament import Tournament
from keypiece.designer.turn_rules import TurnRules
from keypiece.designer.workers import workers
from keypiece.files.reading import naming, read_bytes
from keypiece.files.writing import write_atomic
from keypiece.formats import checkpoint as checkpoint_file
from keypiece.model.errors import InfeasibleError, OutputError, warn
from keypiece.model.messages import Option, message
from keypiece.model.voxels import Puzzle
from keypiece.puzzles.solve import solve

_CHECKPOINT_SECONDS = 1.0
_CHECKPOINT_RATE = 500_000  # bytes a second, so one that holds a large mesh is kept less often
_FALLBACK_SECONDS = 0.5
_IGNORE = Option("turns", "ignore")
_GIVEN = 0  # the family of the puzzle to improve


class DesignRun:
    """Carries out one task. `earlier` is a search on another grid, whose seed and tally go on."""

    def __init__(
        self, task: Task, goal: Goal, effort: Effort, control: Control, earlier: Run | None = None
    ) -> None:
        self._task, self._goal, self._effort, self._control = task, goal, effort, control
        self._checkpoint = control.checkpoint
        self._checkpoint_seconds = _CHECKPOINT_SECONDS
        if control.checkpoint is not None and control.resume:
            with naming(control.checkpoint):
                self.run = checkpoint_file.read(read_bytes(control.checkpoint), task.constraints)
        elif earlier:
            self.run = replace(earlier, tournament=Tournament(task.start), finds=[], draws=0)
        else:
            seed = secrets.randbelow(10**6) if effort.seed is None else int(effort.seed)
            self.run = Run(seed, Tournament(task.start))
        self._searching = False
        self._deadline = monotonic() + effort.time
        holes = [list(map(int, hole)) for hole in task.holes]
        made = {"method": effort.method, "seed": self.run.seed, "holes": holes}
        self._finish = Finisher(task, goal.unique, made, self._is_over, self._is_stopped)

    def result(self, patience: float = math.inf) -> Design:
        """Search until the level, the time, a stop, or `patience` seconds with no puzzle."""
        task, goal, run = self._task, self._goal, self.run
        brought = self._brought()
        search = Search(
            task.constraints,
            run,
            self._effort.method,
            goal.count,
            self._finish,
            picky=goal.unique,
            dear=task.source.mesh is not None,
        )
        if task.start is not None:
            search.shortlist.offer(task.start, _GIVEN)
        with workers(self._effort.jobs, self._effort.scheduler) as (executor, jobs):
            self._follow(search, executor, jobs, patience)
            puzzles = search.shortlist.puzzles
            may_ease = goal.level != 1 and goal.turning.turns != "need" and math.isinf(patience)
            if not (puzzles or brought) and may_ease and task.start is None:
                puzzles = self._easiest(executor, jobs)
        reached = search.shortlist.is_complete
        if brought and (not puzzles or self._miss(brought) < self._miss(puzzles[0])):
            warn("nothing better was found within the rules, so the puzzle is unchanged")
            puzzles, reached = [brought], self._meets_goal(brought)
        else:
            puzzles = [self._with_figures(puzzle) for puzzle in puzzles]
        guarded_out = goal.turning.turns == "guard" and search.refusals and puzzles
        if guarded_out and goal.level and not reached and not self._control.stop.is_set():
            cause = "the turn guard refused candidates on the way to that level"
            warn(message(cause, "; ", _IGNORE, " allows them, shortcuts and all"))
        if not puzzles:
            raise InfeasibleError(
                "no puzzle was found; allow more time, more holes or a wider balance, "
                "or ask for fewer pieces"
            )
        return Design(tuple(puzzles), reached, run.seed, run.seconds, run.candidates)

    def _follow(self, search: Search, executor: Executor, jobs: int, patience: float) -> None:
        run, control = self.run, self._control
        began = saved = run.seconds
        self._searching = True
        for _ in search.steps(executor, jobs, self._effort.time, control.stop):
            if control.progress:
                level = run.finds[0].level if run.finds else 0
                control.progress(Progress(level, run.candidates, run.seconds))
            if run.seconds - saved >= self._checkpoint_seconds:
                saved = run.seconds
                self._save_checkpoint()
            if not run.finds and run.seconds - began >= patience:
                break
        self._save_checkpoint()

    def _save_checkpoint(self) -> None:
        """A failure only warns: the search matters more."""
        if self._checkpoint is None:
            return
        data = checkpoint_file.write(self.run, self._task.constraints, self._task.source.fit)
        self._checkpoint_seconds = max(_CHECKPOINT_SECONDS, len(data) / _CHECKPOINT_RATE)
        try:
            write_atomic(self._checkpoint, data)
        except OutputError as error:
            warn(f"{error}; going on without checkpoints")
            self._checkpoint = None

    def _easiest(self, executor: Executor, jobs: int) -> list[Puzzle]:
        """With nothing found, the closest puzzle to any level has a key that comes straight out."""
        constraints = replace(self._task.constraints, level=1)
        search = Search(constraints, Run(self.run.seed, Tournament()), "anneal", 1, self._finish)
        for _ in search.steps(executor, jobs, _FALLBACK_SECONDS, self._control.stop):
            pass
        return search.shortlist.puzzles

    def _brought(self) -> Puzzle | None:
        """The puzzle to improve, or an earlier run's best that the guard now refuses.

        Nothing worse may be returned. With both, it is the one with more moves when turns count.
        """
        task, run, turns = self._task, self.run, self._goal.turning.turns
        if self._goal.unique or turns == "need":
            return None
        puzzles: dict[str, Puzzle | None] = {}
        given = task.source.given if task.start is not None else None
        if given and (solution := solve(given)).status == "disassembles":
            made = {**self._finish.made, "holes": [], "level": solution.level}
            puzzles["the puzzle"] = replace(given, made=made)
        saved = run.fallback or (run.finds[0].owners if run.finds else None)
        unguarded = replace(task.constraints, turning=TurnRules())
        level = unguarded.confirm(saved) if turns == "guard" and saved else None
        if saved and level and not (task.constraints.confirm(saved) and self._finish(saved, level)):
            run.fallback = saved
            earlier = self._finish.delivered(saved, level, guarded=False)
            puzzles["the checkpoint's best puzzle"] = earlier
        found = [self._inspected(puzzle, name) for name, puzzle in puzzles.items() if puzzle]
        return min(found, key=self._miss, default=None)

    def _inspected(self, puzzle: Puzzle, name: str) -> Puzzle:
        puzzle = self._with_figures(puzzle)
        if (moves := _moves_to_open(puzzle)) < (level := puzzle.made["level"]):
            cause = f"{name} has a shortcut: its level is {level}, but turns open it in {moves}"
            warn(message(cause, "; ", _IGNORE, " counts slides alone"))
        return puzzle

    def _with_figures(self, puzzle: Puzzle) -> Puzzle:
        return puzzle if self._goal.turning.turns == "ignore" else with_turn_figures(puzzle)

    def _miss(self, puzzle: Puzzle) -> int:
        return self._task.constraints.miss(_moves_to_open(puzzle))

    def _meets_goal(self, puzzle: Puzzle) -> bool:
        goal, level = self._goal, puzzle.made["level"]
        exact = goal.level is None or goal.level == level == _moves_to_open(puzzle)
        return exact and goal.count == 1 and puzzle.made.get("tilt", 0) <= goal.turning.most_tilt

    def _is_stopped(self) -> bool:
        """A checkpoint's puzzles are finished whatever happens, or a stop would lose them."""
        return self._searching and self._control.stop.is_set()

    def _is_over(self) -> bool:
        return self._control.stop.is_set() or monotonic() > self._deadline


def _moves_to_open(puzzle: Puzzle) -> int:
    return int(puzzle.made.get("level_with_turns") or puzzle.made["level"])
