"""This run's results: each puzzle or manual that was designed, opened or edited."""

from dataclasses import dataclass, field

from keypiece.model.manual import Manual
from keypiece.model.text import counted
from keypiece.model.voxels import Puzzle
from keypiece.present.page import Json
from keypiece.puzzles.assemblies import Assemblies
from keypiece.studio.uploads import Upload


@dataclass(frozen=True)
class Origin:
    """The file that a result was read from.

    Attributes:
        choices: What was chosen in it: `problem` and `solution`, or `steps` and `parts_per_step`.
        offers: What there is to choose from, as the page takes it.
    """

    upload: Upload
    choices: Json
    offers: Json


@dataclass(frozen=True)
class Found:
    """The assemblies of a puzzle's pieces, and the BurrTools file that holds them."""

    assemblies: Assemblies
    file: bytes


@dataclass(eq=False)
class Result:
    """One thing to show and download.

    Attributes:
        page: What the viewer shows of it. None until that has been worked out.
        source: The shape or mesh that goes with it, and `options` those that it was cut with.
        unsaved: It was made here, and has not been downloaded since.
        shown: Which of the `found` solutions it is, from 1.
        earlier: The manual as it was before each edit.
    """

    model: Puzzle | Manual
    page: Json | None = None
    source: Json | None = None
    options: Json | None = None
    origin: Origin | None = None
    unsaved: bool = False
    found: Found | None = None
    shown: int | None = None
    earlier: list[Manual] = field(default_factory=list)

    @property
    def name(self) -> str:
        """Its title."""
        return self.model.name if isinstance(self.model, Puzzle) else self.model.assembly.name

    @property
    def detail(self) -> str:
        """What tells it from others of its name."""
        if isinstance(self.model, Manual):
            steps = counted(sum(step.copies > 0 for step in self.model.steps), "step")
            return f"{steps}, edited" if self.earlier else steps
        level = self.model.made.get("level") or (self.page or {}).get("level")
        pieces = counted(len(self.model.labels), "piece")
        return f"level {level}, {pieces}" if level else pieces
