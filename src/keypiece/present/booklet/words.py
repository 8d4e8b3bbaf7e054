"""The booklet's sentences."""

from collections.abc import Iterable

import numpy as np

from keypiece.instructions.inventory import Lot
from keypiece.model.assembly import Assembly, Part
from keypiece.model.manual import Addition
from keypiece.model.plan import Vector, direction_name
from keypiece.model.text import counted, listed
from keypiece.present.storyboard import Arrival, Frame, Unit
from keypiece.present.turn_text import turn_words

LOOSE = "Nothing holds it yet: just set it in place."


def part_name(part: Part) -> str:
    """A name that tells this very part from any other."""
    name = " ".join(part.name.split())
    if not name:
        return f"part {part.id}"
    return name if part.id in name.split() or part.file else f"{name} [{part.id}]"


def lot_name(lot: Lot, part: Part) -> str:
    """For the inventory. That LDraw has a newer file for a part means nothing to a builder."""
    return (lot.ready_made or part.name or part.id).replace(" (Obsolete)", "")


def colour(part: Part) -> str:
    """The colour's name. A hex code counts as one only for a brick, whose colour must be found."""
    return "" if part.colour_name.startswith("#") and not part.file else part.colour_name


def part_names(assembly: Assembly, parts: Iterable[int], most: int = 30) -> str:
    """Such as "part 1, part 2 and Roof [3]"."""
    return listed((part_name(assembly.parts[part]) for part in parts), most)


def unit_name(unit: Unit) -> str:
    """Such as "sub-assembly A"."""
    return f"{'sub-assembly' if unit.last else 'locked core'} {unit.label}"


def unit_steps(unit: Unit) -> str:
    """Where a unit comes from."""
    if not unit.last:
        return "locked core"
    return f"step {unit.last}" if unit.first == unit.last else f"steps {unit.first}–{unit.last}"


def arrival_name(assembly: Assembly, arrival: Arrival) -> str:
    """What the builder picks up."""
    if arrival.unit:
        return unit_name(arrival.unit)
    return arrival.ready_made or part_names(assembly, arrival.parts, 3)


def way(direction: Vector, up: Vector) -> str:
    """Such as "down (-z)" or "along +x"."""
    rise, name = float(np.dot(direction, up)), direction_name(direction)
    return f"along {name}" if abs(rise) < 0.995 else f"{'up' if rise > 0 else 'down'} ({name})"


def route(addition: Addition, up: Vector) -> str:
    """The way of each leg, such as "down (-z), then along +x"."""
    first = f"{way(addition.approach.direction, up)}, then " if addition.approach else ""
    return first + way(addition.direction, up)


def sentence(text: str) -> str:
    """With a capital and a full stop."""
    text = text.strip()
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "!", "?")) else ".")


def caution(arrival: Arrival) -> str:
    """Why an addition is not an ordinary one, or nothing if it is."""
    reasons = [LOOSE] if arrival.addition.loose else []
    if arrival.addition.forced is not None:
        reasons.append(sentence(arrival.addition.forced or "It needs a little force"))
    return " ".join(reasons)


def cautions(assembly: Assembly, frame: Frame) -> list[str]:
    """Each caution of a step once, with the parts that it is about unless it is about all."""
    about: dict[str, list[str]] = {}
    for arrival in frame.arrivals:
        if reason := caution(arrival):
            about.setdefault(reason, []).append(arrival_name(assembly, arrival))
    return [
        reason
        if len(names) == len(frame.arrivals)
        else sentence(f"{listed(dict.fromkeys(names), 3)}: {reason}")
        for reason, names in about.items()
    ]


def slides(assembly: Assembly, frame: Frame, *, with_direction: bool) -> list[str]:
    """A sentence for each slide or turn."""
    sentences = []
    for slide, parts in zip(frame.step.slides, frame.sliding, strict=True):
        pieces = part_names(assembly, parts, 8) + " together" * (len(slide.pieces) > 1)
        if slide.turn:
            sentences.append(f"Turn {pieces} {turn_words(slide, with_axes=with_direction)}.")
        else:
            heading = f" {way(slide.direction, assembly.up)}" * with_direction
            sentences.append(f"Slide {pieces}{heading} by {counted(slide.distance or 0, 'unit')}.")
    return sentences


def turning(before: Vector, after: Vector, up: Vector) -> tuple[str, int]:
    """How the view changes, and which way the model's near side moves: 1 right, -1 left, 0 not."""
    was, now = float(np.dot(before, up)), float(np.dot(after, up))
    if now < 0 <= was:
        return "From below", 0
    spin = float(np.dot(np.cross(before, after), up))
    ahead = float(np.dot(before, after)) - was * now
    angle = abs(np.degrees(np.arctan2(spin, ahead)))
    if was < 0 <= now or angle < 20:
        return ("From above" if was < 0 or now > was else "From the side"), 0
    return ("Turn around" if angle > 150 else "Turn"), -1 if spin > 0 else 1
