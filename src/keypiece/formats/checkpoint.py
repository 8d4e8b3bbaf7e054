"""A design run's checkpoint: JSON, with each partition in hexadecimal.

Version 2 holds the `tournament`, `fallback`, and `fit`, the fitted mesh or null. Version 1 has a
`population` of chains, each of which becomes a family, and only the hash of the fitted voxels.
"""

import hashlib
import json
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from typing import Any, TypeVar

from keypiece.designer.archive import Archive
from keypiece.designer.constraints import Constraints
from keypiece.designer.coordinator import Run
from keypiece.designer.round_values import Snapshot
from keypiece.designer.rounds import first_budget
from keypiece.designer.shortlist import Find
from keypiece.designer.tournament import Family, Tournament
from keypiece.designer.voxel_graph import HOLE
from keypiece.files.json_text import parse_json, unquoted, whole
from keypiece.files.reading import decode_text
from keypiece.model.errors import InputError, warn
from keypiece.model.messages import Option, message

_FORMAT, _VERSION = "keypiece-checkpoint", 2
_TEXTS = ("owners", "start", "fallback", "cell", "shape", "file")  # which may be all digits
_SAVED_CELLS = 16  # of each family: the most promising
_AFRESH = message("start afresh without ", Option("resume"))
REPEAT = message("repeat the first command, or ", _AFRESH)
_OTHER = message(
    "this checkpoint is of another shape, template, holes or number of pieces; ", REPEAT
)

T = TypeVar("T")


def write(run: Run, constraints: Constraints, fit: dict[str, Any] | None = None) -> bytes:
    """The run, with enough of its constraints to refuse resuming it under others."""
    head = {"format": _FORMAT, "version": _VERSION, "brief": _summary(constraints)}
    saved = asdict(replace(run, tournament=Tournament(run.tournament.start)))
    saved["tournament"] |= {
        "founded": run.tournament.founded,
        "families": [_saved_family(family) for family in run.tournament.families],
    }
    return json.dumps(head | saved | {"fit": fit}, default=bytes.hex).encode()


def _saved_family(family: Family) -> dict[str, Any]:
    archive = family.archive
    cells = [
        {**asdict(it), "cell": f"{it.cell:x}", "visits": archive.visits.get(it.cell, 0)}
        for it in archive.ranked()[:_SAVED_CELLS]
    ]
    return {"number": family.number, "budget": family.budget, "done": family.done, "cells": cells}


def read(data: bytes, constraints: Constraints) -> Run:
    """The run, if it was made for this shape and number of pieces."""
    with _refusing_damage():
        saved = _document(data)
        if saved["brief"] != _summary(constraints):
            raise InputError(_OTHER)
        return _run(saved, constraints)


def read_fit(data: bytes, pieces: int, parse: Callable[[dict[str, Any]], T]) -> T | None:
    """The fit of a run that cut a mesh into so many pieces, or None from version 1."""
    with _refusing_damage():
        saved = _document(data)
        if saved["brief"]["pieces"] != pieces or (saved["version"] > 1 and saved["fit"] is None):
            raise InputError(_OTHER)
        return parse(saved["fit"]) if saved["version"] > 1 else None


def _with_numbers(fields: dict[str, Any]) -> dict[str, Any]:
    """Numbers that a tool has put in quotes, as numbers again."""
    return {name: it if name in _TEXTS else whole(unquoted(it)) for name, it in fields.items()}


def _document(data: bytes) -> Any:
    saved = parse_json(
        decode_text(data),
        lambda slip: warn(f"the checkpoint: {slip}"),
        parse_float=lambda word: whole(float(word)),
        object_hook=_with_numbers,
    )
    if saved["format"] != _FORMAT or _typed(saved["version"], int) < 1:
        raise KeyError("format")
    if saved["version"] > _VERSION:
        raise InputError(f"version {saved['version']} needs a newer Keypiece")
    return saved


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError) as error:
        raise InputError(message("this is not a whole checkpoint; ", _AFRESH)) from error


def _summary(constraints: Constraints) -> dict[str, Any]:
    graph = constraints.graph
    shape = graph.places.astype("<i4").tobytes() + graph.links.astype("<i4").tobytes()
    if constraints.allowed is not None:
        shape += constraints.allowed.astype("<u4").tobytes()
    return {"shape": hashlib.sha256(shape).hexdigest(), "pieces": constraints.pieces}


def _typed(value: Any, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise TypeError(value)
    return value


def _count(value: Any) -> int:
    if not 0 <= _typed(value, int) < 2**64:
        raise ValueError(value)
    return int(value)


def _finite(value: Any) -> float:
    if not math.isfinite(value):
        raise ValueError(value)
    return float(value)


def _from_population(population: dict[str, Any], budget: int) -> dict[str, Any]:
    """A population of version 1 as a tournament. Copies of one chain share a family."""
    cells: dict[int, list[dict[str, Any]]] = {}
    for place, chain in enumerate(population["chains"]):
        if chain["owners"] is not None:
            cells.setdefault(chain["family"], []).append(
                {**chain, "cell": f"{place:x}", "visits": 0}
            )
    families = [{"number": it, "budget": budget, "done": 0, "cells": cells[it]} for it in cells]
    return {"start": population["start"], "founded": population["families"], "families": families}


def _run(saved: dict[str, Any], constraints: Constraints) -> Run:
    def partition(text: str) -> bytes:
        owners = bytes.fromhex(text)
        pieces = {*owners} - ({HOLE} if constraints.allowed is not None else set())
        # The paper's method has partitions whose last pieces are still to be cut.
        some = {*range(constraints.pieces)[: len(pieces)]}
        if len(owners) != constraints.graph.size or pieces != some or not pieces:
            raise ValueError(text)
        return owners

    def optional(text: str | None) -> bytes | None:
        return None if text is None else partition(text)

    def family(it: dict[str, Any]) -> Family:
        archive, done = Archive(), _count(it["done"])
        for cell in it["cells"]:
            snapshot = Snapshot(
                partition(cell["owners"]), _finite(cell["score"]), int(cell["cell"], 16) % 2**64
            )
            archive.add(snapshot)
            archive.visits[snapshot.cell] = _count(cell["visits"])
        return Family(_count(it["number"]), max(_count(it["budget"]), 1), archive, done, done)

    if saved["version"] == 1:
        contest = _from_population(saved["population"], first_budget(constraints))
    else:
        contest = saved["tournament"]
    families = [family(it) for it in contest["families"]]
    return Run(
        seed=_typed(saved["seed"], int),
        tournament=Tournament(optional(contest["start"]), families, _count(contest["founded"])),
        finds=[
            Find(partition(it["owners"]), 0, _typed(it["family"], int)) for it in saved["finds"]
        ],
        draws=_typed(saved["draws"], int),
        candidates=_typed(saved["candidates"], int),
        seconds=_finite(saved["seconds"]),
        fallback=optional(saved.get("fallback")),
    )
