"""Tells parts, submodels, helpers and the main model apart by what each block holds."""

import re
from collections import defaultdict

import numpy as np

from keypiece.bricks.catalogue import Catalogue
from keypiece.bricks.syntax import INHERIT, Block, Matrix, Reference, key_of
from keypiece.model.errors import warn

_SEGMENT = re.compile(r"~.*\b(segment|lsynth)\b|.*\bhose\b.*\bsegment\b", re.I)
_PART_NUMBER = re.compile(r"(?!.*s\d\d\.dat)(u|bl_)?\d{3,}[a-z0-9]*\.dat|.*\.(ldr|mpd)")
_NEVER_BUILT = re.compile(r"(light|ls\d\dc?)\.dat|helpers?/.*")
_ARROW = re.compile(r"(?<![a-z])(arrow|pointer|helper|hashl\d)", re.I)
_PRINTED = re.compile(r"sticker|pattern")
_PART_KINDS = ("part", "shortcut", "subpart", "primitive", "helper")
_LONGEST = 200  # characters of a name or title that are looked at

# The most whole parts that a block can hold and still be the one part that its header claims.
_IN_A_SHORTCUT = 20
_IN_A_PART = 4


def is_segment(block: Block) -> bool:
    """Whether this is only a scrap of geometry, such as a short length of hose."""
    return block.kind in ("primitive", "subpart") or bool(_SEGMENT.match(block.title[:_LONGEST]))


def is_moved(block: Block) -> bool:
    """Whether this only stands for a part that has a new number."""
    return block.title.lower().startswith("~moved to") and len(block.references) == 1


def renumbered(catalogue: Catalogue, block: Block) -> tuple[Block, Matrix]:
    """The part under its newest number, and where that lies in this block."""
    catalogue.surface(block)  # refuses a cycle
    matrix = np.eye(4)
    while is_moved(block) and (target := catalogue.find(block.references[0])):
        block, matrix = target, matrix @ block.references[0].matrix
    return block, matrix


def _unscaled(reference: Reference) -> bool:
    return bool(np.abs(np.linalg.norm(reference.matrix[:3, :3], axis=0) - 1).max() < 0.1)


class Classifier:
    """Decides once for each block. One that turns out to be a submodel gets the kind "model".

    Attributes:
        held: How many whole parts each of the model's own blocks places, at any depth.
    """

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._wholes: dict[Block, bool] = {}
        self.held: dict[Block, int] = {}

    def is_whole(self, block: Block) -> bool:
        """Whether a builder picks this up as one thing."""
        if block.flexible or is_moved(block) or (block.in_library and block.kind in _PART_KINDS):
            return True
        if block not in self._wholes:
            with self._catalogue.inside(block):
                self._wholes[block] = self._decide(block)
            if not self._wholes[block]:
                block.kind = "model"
        return self._wholes[block]

    def _parts_in(self, reference: Reference, claims_part: bool) -> int:
        """How many parts that are sold singly a reference places."""
        child = self._catalogue.find(reference)
        if child is None:
            return bool(_PART_NUMBER.fullmatch(reference.key[:_LONGEST])) and _unscaled(reference)
        if not self.is_whole(child):
            return self.held[child]
        if is_segment(child) or self.is_helper(reference):
            return 0
        if not is_moved(child) and child.title.lower().startswith(("~", "sticker")):
            return 0
        known = child.in_library or child.released or (bool(child.kind) and not claims_part)
        return known and _unscaled(reference)

    def _decide(self, block: Block) -> bool:
        claims_part = block.kind in _PART_KINDS
        counts = [self._parts_in(reference, claims_part) for reference in block.references]
        held = self.held[block] = sum(counts)
        one_colour = all(
            it.colour == INHERIT
            for it, count in zip(block.references, counts, strict=True)
            if count
        )
        segments = sum(is_segment(child) for _, child in self._catalogue.children(block))
        draws = bool(block.triangles or segments)
        if claims_part and (block.kind == "shortcut" or block.released):
            return held <= _IN_A_SHORTCUT
        if claims_part:
            return held <= 1 + draws or (held <= _IN_A_PART and one_colour)
        if not block.kind and block.name.lower().endswith(".dat"):
            return draws and held <= 1 and one_colour
        whole = draws and segments == len(block.references)
        block.flexible = whole and segments > 2 and not block.triangles
        return whole

    def is_helper(self, reference: Reference) -> bool:
        """Whether this places a light, an arrow or the like, which is shown and never built."""
        child = self._catalogue.find(reference)
        if _NEVER_BUILT.fullmatch(reference.key) and (child is None or child.in_library):
            return True
        if child is None:
            return reference.unlisted and bool(_ARROW.search(reference.key))
        title = child.title[:_LONGEST].lower()
        if "helper" in (child.kind, child.category.lower()) or "lsynth constraint" in title:
            return True
        claims_part = child.kind in _PART_KINDS and title
        named = _ARROW.match(title) if claims_part else _ARROW.search(f"{reference.key} {title}")
        if not named or child.released or _PRINTED.search(title):
            return False
        self.is_whole(child)
        if self.held.get(child):
            return False
        corners = self._catalogue.surface(child).triangles.reshape(-1, 3)
        return reference.unlisted or not len(corners) or bool(np.ptp(corners, axis=0).min() == 0)

    def settle_main(self, main: Block) -> None:
        """Whatever its header says, a file of nothing but whole parts is there to be built."""
        if not main.triangles and not any(
            self.is_whole(child) and is_segment(child)
            for _, child in self._catalogue.children(main)
        ):
            main.kind = "model"

    def main_of(self, blocks: list[Block]) -> Block:
        """The first block, unless it is a part, is empty or is only a submodel of a later one."""
        first, *others = (block for block in blocks if block.kind != "data")
        users = defaultdict(list)
        for block in (first, *others):
            for key in {reference.key for reference in block.references}:
                users[key].append(block)
        above = {first: None}
        pending = [first]
        while pending:
            fresh = [it for it in users.pop(key_of(pending.pop().name), ()) if it not in above]
            above.update(dict.fromkeys(fresh))
            pending += fresh
        used = {reference.key for block in (first, *others) for reference in block.references}
        roots = [block for block in others if key_of(block.name) not in used]
        if key_of(first.name) in used:
            roots, reason = [it for it in roots if it in above], "only a submodel of a later one"
        else:
            self.settle_main(first)
            if not roots or (not self.is_whole(first) and (first.references or first.omissions)):
                return first
            reason = "no model"
        for root in roots:
            self.settle_main(root)
        models = [root for root in roots if not self.is_whole(root) and root.references]
        if not models:
            return first
        main = max(models, key=self.held.__getitem__)
        warn(f"{first.source}: the first block, {first.name}, is {reason}, so {main.name} is built")
        return main
