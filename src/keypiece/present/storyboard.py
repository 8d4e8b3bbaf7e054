"""A manual as a reader meets it: numbered frames, parts boxes and lettered sub-assemblies.

The booklet and the page both show this. Parts are indices into `Assembly.parts`.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from keypiece.instructions.inventory import Inventory, Lot
from keypiece.instructions.offsets import Offsets
from keypiece.instructions.replay import Indices, Replay, ReplayedStep, replay
from keypiece.model.assembly import Assembly
from keypiece.model.manual import Addition, Manual, Step
from keypiece.model.plan import Vector
from keypiece.rendering.upright import sub_assembly_ups

SMALL_STEPS = 4  # at most, build a small sub-assembly

_Run = tuple[int, int]  # a start and an end in the order of the replay


@dataclass(frozen=True, eq=False, slots=True)
class Unit:
    """Parts that are handled as one: a sub-assembly, or a core that cannot be separated.

    Attributes:
        label: "A", "B" and so on.
        parts: Of its first copy.
        copies: How many to build.
        first: The number of the first frame that builds it, or 0 for a stuck core.
        last: The number of the frame that finishes it, or 0.
    """

    label: str
    parts: Indices
    copies: int = 1
    first: int = 0
    last: int = 0


@dataclass(frozen=True, eq=False, slots=True)
class Arrival:
    """One addition, with the parts that it brings.

    Attributes:
        unit: What they are a copy of.
        ready_made: Their name, if they come as one.
    """

    addition: Addition
    parts: Indices
    unit: Unit | None
    ready_made: str = ""


@dataclass(frozen=True, eq=False, slots=True)
class Frame:
    """One numbered step.

    Attributes:
        number: From 1. Steps that only repeat a sub-assembly have no frame.
        step: Holds the slides, the view, the turn mark and the number of copies.
        parts: All that the frame shows: `base`, then each arrival.
        base: What the arrivals are added to.
        opens: Nothing was built on `base` before: it is one new thing, or a unit.
        sliding: The parts of each of the step's slides.
        box: The single parts and ready-made things to pick up, for one copy.
        units: The units to pick up, each with a count.
        builds: The sub-assembly that the frame works on. None for the model itself.
        up: Away from the table. A sub-assembly may be built lying on its side.
        before: Offsets from the parts' finished places, before the slides.
        after: The same, after the slides.
        ready_made: The name of `base`, if the frame opens with something that comes as one.
    """

    number: int
    step: Step
    parts: Indices
    base: Indices
    opens: bool
    arrivals: tuple[Arrival, ...]
    sliding: tuple[Indices, ...]
    box: tuple[Lot, ...]
    units: tuple[tuple[Unit, int], ...]
    builds: Unit | None
    up: Vector
    before: Offsets
    after: Offsets
    ready_made: str = ""


@dataclass(frozen=True, eq=False)
class Storyboard:
    """The frames of a manual.

    Attributes:
        inventory: Every part of the model, like colours together.
        cores: The units that cannot be separated, which the builder must be given whole.
    """

    assembly: Assembly
    frames: tuple[Frame, ...]
    inventory: tuple[Lot, ...]
    cores: tuple[Unit, ...]

    @property
    def count(self) -> int:
        """How many things there are to pick up: the parts, with each ready-made thing as one."""
        return sum(lot.count for lot in self.inventory)

    @cached_property
    def neighbours(self) -> Mapping[int, list[int]]:
        """The parts that each part connects to, if there are any."""
        index = {part.id: place for place, part in enumerate(self.assembly.parts)}
        found = defaultdict(list)
        for link in self.assembly.connections:
            found[index[link.source]].append(index[link.target])
            found[index[link.target]].append(index[link.source])
        return dict(found)


def _letters(number: int) -> str:
    """Such as "A" for 0 and "AA" for 26."""
    high, low = divmod(number, 26)
    return (_letters(high - 1) if high else "") + chr(ord("A") + low)


@dataclass(eq=False, slots=True)
class _Stage:
    """The steps on one cluster that are made equally often.

    A cluster has more than one stage if a copy of what was built so far is added to it.

    Attributes:
        first: The number of its first frame, and `last` of its last.
        end: Where the cluster ends in the order, after these steps.
        is_final: No other stage follows.
    """

    opening: ReplayedStep
    first: int
    last: int = 0
    end: int = 0
    is_final: bool = True
    unit: Unit | None = None

    @property
    def run(self) -> _Run:
        return self.opening.cuts[0], self.end


def _stages(steps: Iterable[ReplayedStep]) -> list[tuple[ReplayedStep, _Stage]]:
    """Each step that a builder makes or repeats, with its stage."""
    found, number = [], 0
    latest: dict[int, _Stage] = {}
    for replayed in steps:
        start, step = replayed.cuts[0], replayed.step
        if step.ready_made:
            continue
        number += step.copies > 0
        stage = latest.get(start)
        if stage is None or stage.opening.step.copies != step.copies:
            if stage:
                stage.is_final = False
            stage = latest[start] = _Stage(replayed, number)
        stage.last, stage.end = number, replayed.cuts[-1]
        found.append((replayed, stage))
    return found


def _cores(manual: Manual, played: Replay) -> dict[_Run, Unit]:
    starts = np.argsort(played.order).tolist()
    cores = {}
    for number, core in enumerate(manual.stuck):
        start = starts[played.index[core[0]]]
        end = start + len(core)
        cores[start, end] = Unit(_letters(number), played.order[start:end])
    return cores


def _sub_assemblies(
    stages: Iterable[_Stage], order: Indices, kinds: list[int], labels: int
) -> dict[_Run, Unit]:
    """The unit that each stage's run is a copy of. The first so many labels are taken."""
    units = {}
    repeated: dict[Hashable, Unit] = {}  # copies follow their first, so the latest match is it
    for stage in stages:
        start, copies = stage.opening.cuts[0], stage.opening.step.copies
        parts = order[start : stage.end]
        contents = None if copies == 1 else tuple(sorted(kinds[part] for part in parts.tolist()))
        if copies:
            stage.unit = Unit(_letters(labels), parts, copies, stage.first, stage.last)
            units[start, stage.end] = repeated[contents] = stage.unit
            labels += 1
        elif contents in repeated:
            units[start, stage.end] = repeated[contents]
    return units


def _small_ones_last(
    staged: list[tuple[ReplayedStep, _Stage]], units: Mapping[_Run, Unit]
) -> list[ReplayedStep]:
    """The steps, with each small sub-assembly and its copies put off until they are first used.

    One with a sub-assembly of its own stays, and so does a puzzle's, whose steps follow a plan.
    """
    if any(replayed.step.slides for replayed, _ in staged):
        return [replayed for replayed, _ in staged]
    nested = {
        units.get(stage.run)
        for replayed, stage in staged
        if any(run in units for run in replayed.runs[replayed is not stage.opening :])
    }
    steps: list[ReplayedStep] = []
    waiting: dict[Unit, list[ReplayedStep]] = {}
    for replayed, stage in staged:
        unit = units.get(stage.run)
        if unit and unit not in nested and unit.last - unit.first < SMALL_STEPS:
            waiting.setdefault(unit, []).append(replayed)
            continue
        for used in (units[run] for run in replayed.runs if run in units):
            steps += waiting.pop(used, ())
        steps.append(replayed)
    return steps + [replayed for left in waiting.values() for replayed in left]


def storyboard(manual: Manual) -> Storyboard:
    """Play a manual into frames, in time linear in its size."""
    played, assembly, inventory = replay(manual), manual.assembly, Inventory(manual)
    order, cores, ups = played.order, _cores(manual, played), sub_assembly_ups(played, assembly.up)

    def lettered(staged: list[tuple[ReplayedStep, _Stage]]) -> dict[_Run, Unit]:
        apart = {it: None for _, it in staged if it.opening.cuts[0] in ups or not it.is_final}
        return cores | _sub_assemblies(apart, order, inventory.kinds, len(cores))

    planned = _stages(played.steps)
    staged = _stages(_small_ones_last(planned, lettered(planned)))
    units = lettered(staged)
    ready_made = {
        (it.cuts[0], it.cuts[-1]): it.step.ready_made for it in played.steps if it.step.ready_made
    }
    frames: list[Frame] = []
    for replayed, stage in staged:
        if not replayed.step.copies:
            continue
        base, *added = replayed.runs
        opens, start = replayed is stage.opening, base[0]
        taken = replayed.runs if opens else added
        things = (low for low, high in taken if high == low + 1 or (low, high) in ready_made)
        frames.append(
            Frame(
                number=len(frames) + 1,
                step=replayed.step,
                parts=order[start : replayed.cuts[-1]],
                base=order[start : base[1]],
                opens=opens,
                arrivals=tuple(
                    Arrival(addition, order[slice(*run)], units.get(run), ready_made.get(run, ""))
                    for addition, run in zip(replayed.step.add, added, strict=True)
                ),
                sliding=tuple(
                    np.array([played.index[piece] for piece in slide.pieces], np.int32)
                    for slide in replayed.step.slides
                ),
                box=inventory.lots(int(order[first]) for first in things),
                units=tuple(Counter(units[run] for run in taken if run in units).items()),
                builds=stage.unit,
                up=ups.get(start, assembly.up),
                before=replayed.before,
                after=replayed.after,
                ready_made=ready_made.get(base, ""),
            )
        )
    return Storyboard(assembly, tuple(frames), inventory.everything(), tuple(cores.values()))
