"""Words for the terminal about a search for assemblies."""

from keypiece.model.messages import Option, Wording
from keypiece.model.text import counted, listed
from keypiece.puzzles.assemblies import Assemblies
from keypiece.puzzles.exact_cover import Tally

_NUMBERS_PER_LEVEL = 10


def _counts(assemblies: int, solutions: int) -> str:
    return f"{counted(assemblies, 'assembly', 'assemblies')}, {counted(solutions, 'solution')}"


def tally_text(tally: Tally) -> str:
    """One line of progress."""
    return f"about {tally.fraction:.0%} searched: {_counts(tally.assemblies, tally.solutions)}"


def verdict(found: Assemblies) -> str:
    """Whether there is one solution, in a sentence."""
    if found.unique is None:
        return "It is not known whether there is a unique solution."
    if found.solutions or found.with_turns:
        return "The solution is unique." if found.unique else "The solution is not unique."
    return "No assembly comes apart." if found.count else "The pieces do not fit together."


def assemblies_text(found: Assemblies, wording: Wording) -> str:
    """The counts, the solutions' numbers by level, and whether there is only one."""
    lines = [_counts(found.count, len(found.solutions)) + ("" if found.complete else " so far")]
    by_level: dict[int, list[int]] = {}
    for number, solution in enumerate(found.solutions, 1):
        by_level.setdefault(solution.level, []).append(number)
    for level, numbers in sorted(by_level.items()):
        noun = "solution" if len(numbers) == 1 else "solutions"
        lines.append(f"  level {level}: {noun} {listed(numbers, _NUMBERS_PER_LEVEL)}")
    if found.with_turns is not None:
        levels = sorted({it.level for it in found.with_turns})
        lines.append(
            f"{len(found.with_turns):,} more found to come apart only with turns"
            + (f", at level {listed(levels, _NUMBERS_PER_LEVEL)}." if levels else ".")
            + " The search for turns is not exhaustive."
        )
    if found.undecided:
        undecided = counted(found.undecided, "assembly", "assemblies")
        limit = wording(Option("max_states"))
        lines.append(f"{undecided} undecided; raise {limit} to settle them.")
    if not found.complete:
        lines.append("The search stopped before its end.")
    return "\n".join([*lines, verdict(found)])
