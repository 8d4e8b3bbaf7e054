"""Finds every assembly of a result's pieces, and lists them for the page."""

import keypiece
from keypiece.model.voxels import Puzzle
from keypiece.present.assemblies_text import tally_text, verdict
from keypiece.present.page import Json
from keypiece.puzzles.assemblies import Assembled
from keypiece.studio.results import Found, Origin
from keypiece.studio.tasks import Task

_MOST_LISTED = 1000


def search(task: Task, puzzle: Puzzle, origin: Origin | None, turns: bool) -> Found:
    """A BurrTools problem is solved as its file poses it. A stop keeps what has been found."""
    problem = origin.choices.get("problem") if origin else None
    source = origin.upload.store(task.folder) if origin and problem else puzzle
    output = task.folder / "solutions.xmpuzzle"
    task.report("Trying every assembly")
    assemblies = keypiece.assemble(
        source,
        problem=problem,
        output=output,
        progress=lambda tally: task.report(tally_text(tally).capitalize(), tally.fraction),
        stop=task.stop,
        turns=turns,
    )
    return Found(assemblies, output.read_bytes())


def solutions(found: Found) -> list[Assembled]:
    """Those that slides take apart, then those that need turns."""
    return [*found.assemblies.solutions, *(found.assemblies.with_turns or ())]


def found_data(found: Found) -> Json:
    """The counts, and the level of each solution."""
    assemblies, every = found.assemblies, solutions(found)
    return {
        "count": assemblies.count,
        "solutions": len(every),
        "bySlides": len(assemblies.solutions),
        "levels": [solution.level for solution in every[:_MOST_LISTED]],
        "undecided": assemblies.undecided,
        "complete": assemblies.complete,
        "verdict": verdict(assemblies),
    }
