"""A manual's storyboard, as the page takes it."""

from dataclasses import asdict

import numpy as np

from keypiece.instructions.inventory import Lot
from keypiece.instructions.replay import Indices, replay
from keypiece.model.manual import Approach, Manual
from keypiece.model.mesh import Mesh
from keypiece.model.plan import Vector, direction_name
from keypiece.present.page import Json
from keypiece.present.page_arrays import mesh_data, packed
from keypiece.present.storyboard import Frame, Unit, storyboard
from keypiece.present.turn_text import turn_words

_UNCOLOURED = (160, 165, 169, 255)


def _vector(vector: Vector) -> list[float]:
    return [round(float(value), 6) for value in vector]


def _heading(direction: Vector) -> Json:
    return {"direction": _vector(direction), "way": direction_name(direction).replace("-", "−")}


def _approach(leg: Approach | None) -> Json | None:
    return {**_heading(leg.direction), "distance": leg.distance} if leg else None


class _Numbering:
    """Numbers the parts so that each cluster is one run, and a step is only a few numbers."""

    def __init__(self, manual: Manual) -> None:
        played = replay(manual)
        self.parts = [manual.assembly.parts[part] for part in played.order]
        self.units: dict[Unit, int] = {}
        self._index = played.index
        self._rank: list[int] = np.argsort(played.order).tolist()

    def run(self, parts: Indices) -> Json:
        start = self._rank[parts[0]]
        return {"start": start, "end": start + len(parts)}

    def lots(self, lots: tuple[Lot, ...]) -> list[tuple[object, ...]]:
        return [
            (
                self._rank[lot.part],
                lot.count,
                *((lot.ready_made, len(lot.parts)) if lot.ready_made else ()),
            )
            for lot in lots
        ]

    def unit(self, unit: Unit | None) -> int | None:
        return None if unit is None else self.units.setdefault(unit, len(self.units))

    def frame(self, frame: Frame) -> Json:
        rank, step = self._rank, frame.step
        return {
            **self.run(frame.parts),
            "opens": frame.opens,
            "arrivals": [
                {
                    **self.run(arrival.parts),
                    **_heading(arrival.addition.direction),
                    "unit": self.unit(arrival.unit),
                    "name": arrival.ready_made,
                    "loose": arrival.addition.loose,
                    "forced": arrival.addition.forced,
                    "approach": _approach(arrival.addition.approach),
                }
                for arrival in frame.arrivals
            ],
            "slides": [
                {
                    "parts": [rank[self._index[part]] for part in slide.pieces],
                    **_heading(slide.direction),
                    "distance": slide.distance,
                    "legs": [asdict(leg) for leg in slide.turn],
                    "angle": turn_words(slide, with_axes=True) if slide.turn else "",
                }
                for slide in step.slides
            ],
            "before": {rank[part]: _vector(offset) for part, offset in frame.before.items()},
            "turned": {
                rank[part]: turn.T.ravel().round(9).tolist()
                for part, turn in frame.before.turns.items()
            },
            "box": self.lots(frame.box),
            "units": [(self.unit(unit), count) for unit, count in frame.units],
            "builds": self.unit(frame.builds),
            "view": None if step.view is None else _vector(step.view),
            "up": _vector(frame.up),
            "turn": step.turn,
        }


def manual_data(manual: Manual) -> Json:
    """Everything that the page shows of a manual. Each mesh is sent once, however often used."""
    assembly, story, numbering = manual.assembly, storyboard(manual), _Numbering(manual)
    for core in story.cores:
        numbering.unit(core)
    frames = [numbering.frame(frame) for frame in story.frames]
    meshes: dict[Mesh, int] = {}
    parts = [
        {
            "name": part.name or f"Part {part.id}",
            "colourName": part.colour_name,
            "rgba": [int(value) for value in part.rgba or _UNCOLOURED],
            "mesh": None if part.mesh is None else meshes.setdefault(part.mesh, len(meshes)),
        }
        for part in numbering.parts
    ]
    identity = np.eye(4)
    transforms = [identity if it.transform is None else it.transform.T for it in numbering.parts]
    return {
        "kind": "manual",
        "name": assembly.name or "Building instructions",
        "author": assembly.author,
        "up": _vector(assembly.up),
        "meshes": [mesh_data(mesh) for mesh in meshes],
        "parts": parts,
        "transforms": packed(transforms if meshes else [], "<f4"),
        "units": [
            {**numbering.run(it.parts), "label": it.label, "copies": it.copies, "first": it.first}
            for it in numbering.units
        ],
        "inventory": numbering.lots(story.inventory),
        "frames": frames,
    }
