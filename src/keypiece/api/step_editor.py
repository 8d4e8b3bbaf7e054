"""Edits the steps of one model, and lets no edit pass that the validator faults."""

from dataclasses import replace

from keypiece.bricks.kinds import CONNECTION_KINDS
from keypiece.instructions.blocking_graph import BlockingGraph
from keypiece.instructions.editing import Action, Edit
from keypiece.instructions.rules import rules_for
from keypiece.instructions.validation import find_problems
from keypiece.model.assembly import Assembly
from keypiece.model.manual import Manual, ManualProblem
from keypiece.rendering.views import choose_views


class StepEditor:
    """Keeps the model's blocking graph from one edit to the next. Not thread-safe."""

    def __init__(self, assembly: Assembly) -> None:
        self._graph = BlockingGraph(assembly, rules_for(assembly, CONNECTION_KINDS))

    def edited(
        self, manual: Manual, place: int, action: Action, addition: int
    ) -> Manual | ManualProblem:
        """The manual after an edit of its step at `place`, or the problem that rules it out."""
        edited = Edit(manual, self._graph, place).made(action, addition)
        if problems := find_problems(edited, self._graph):
            old = {(it.part, it.kind, it.obstacles) for it in find_problems(manual, self._graph)}
            for problem in problems:
                if (problem.part, problem.kind, problem.obstacles) not in old:
                    return problem
        if manual.problems:
            mended = _forced(manual) - _forced(edited)
            left = tuple(it for it in manual.problems if it.part not in mended)
            edited = replace(edited, problems=left)
        return choose_views(edited)


def _forced(manual: Manual) -> set[str]:
    return {it.part for step in manual.steps for it in step.add if it.forced}
