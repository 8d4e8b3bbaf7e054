"""Edits of a manual and its problems, by the numbers that the page gives to steps and parts."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from keypiece.api.step_editor import StepEditor
from keypiece.instructions.editing import Action
from keypiece.instructions.replay import replay
from keypiece.model.errors import InputError
from keypiece.model.manual import Manual, ManualProblem
from keypiece.model.text import listed
from keypiece.present.page import Json
from keypiece.present.storyboard import storyboard

_MOST_NAMED = 3
_MOST_PROBLEMS = 200


@dataclass(frozen=True)
class Conflict:
    """Why an edit cannot be made, and the parts to point at."""

    reason: str
    parts: Json


class _Numbering:
    """A manual's parts and steps as the page counts them."""

    def __init__(self, manual: Manual) -> None:
        self.frames = storyboard(manual).frames
        self._assembly, played = manual.assembly, replay(manual)
        self._index, self._ranks = played.index, np.argsort(played.order).tolist()
        self._arrivals = {
            part: (frame.number, arrival)
            for frame in reversed(self.frames)
            for arrival in frame.arrivals
            for part in (arrival.addition.part, self._assembly.parts[arrival.parts[0]].id)
        }

    def ranks(self, ids: Iterable[str]) -> list[int]:
        return [self._ranks[self._index[it]] for it in ids]

    def step_of(self, part: str) -> int:
        """The step that adds a part, or 0 if none that is shown does."""
        return self._arrivals[part][0] if part in self._arrivals else 0

    def brought(self, part: str) -> list[str]:
        """All the parts that are added with this one."""
        if part not in self._arrivals:
            return [part]
        return [self._assembly.parts[it].id for it in self._arrivals[part][1].parts]

    def name(self, part_id: str) -> str:
        part = self._assembly.parts[self._index[part_id]]
        name = f"{part.colour_name} {part.name}".strip() if part.file else part.name
        return f"the {name}" if name else f"part {part.id}"

    def subject(self, part: str) -> str:
        unit = self._arrivals[part][1].unit if part in self._arrivals else None
        return f"sub-assembly {unit.label}" if unit else self.name(part)

    def holders(self, part: str) -> list[str]:
        """The parts that an addition is connected to, and that are there before it."""
        own = set(self.brought(part))
        ends = ((it.source, it.target) for it in self._assembly.connections)
        others = {b if a in own else a for a, b in ends if (a in own) != (b in own)}
        return sorted(it for it in others if self.ranks([it]) < self.ranks([part]))

    def conflict(self, problem: ManualProblem) -> Conflict:
        subject, others = self.subject(problem.part), list(problem.obstacles)
        if problem.kind == "unattached":
            others = self.holders(problem.part)
        names = listed(dict.fromkeys(map(self.name, others)), _MOST_NAMED)
        if not others:
            reason = f"{subject} {problem.reason}"
        elif problem.kind == "unattached":
            reason = f"{subject} would come before what holds it: {names}"
        else:
            reason = f"{subject} could no longer be added, with {names} in the way"
        parts = {"parts": self.ranks(self.brought(problem.part)), "others": self.ranks(others)}
        return Conflict(reason, parts)


def edit(
    editor: StepEditor, manual: Manual, step: int, action: Action, arrival: int
) -> tuple[Manual, int] | Conflict:
    """The edited manual and the step to show. `step` counts from 1, and `arrival` from 0."""
    numbering = _Numbering(manual)
    if not 1 <= step <= len(numbering.frames):
        raise InputError(f"there is no step {step}")
    chosen = numbering.frames[step - 1].step
    place = next(place for place, it in enumerate(manual.steps) if it is chosen)
    edited = editor.edited(manual, place, action, arrival)
    if isinstance(edited, ManualProblem):
        return numbering.conflict(edited)
    part = chosen.add[0 if action == "merge" else arrival].part
    return edited, _Numbering(edited).step_of(part)


def _text(problem: ManualProblem, manual: Manual) -> str:
    """The main model goes unnamed, since it may bear the name that its file was stored as."""
    is_main = problem.submodel == manual.assembly.main
    text = str(replace(problem, submodel="") if is_main else problem)
    return text[0].upper() + text[1:]


def problems_data(manual: Manual) -> Json | None:
    """What a check of the author's steps found, if there was one."""
    if manual.problems is None:
        return None
    numbering = _Numbering(manual)
    listed_problems = [
        {
            "text": _text(problem, manual),
            "step": numbering.step_of(problem.part),
            "parts": numbering.ranks(numbering.brought(problem.part)),
            "others": numbering.ranks(problem.obstacles),
        }
        for problem in manual.problems[:_MOST_PROBLEMS]
    ]
    return {"count": len(manual.problems), "listed": listed_problems}
