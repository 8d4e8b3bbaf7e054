"""The JSON bodies that the studio's routes take. None of them can name a file to read or write."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from keypiece.instructions.editing import Action
from keypiece.studio import downloads


class Form(BaseModel):
    """Refuses unknown fields."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    def given(self, *but: str) -> dict[str, Any]:
        """The fields that have a value."""
        return self.model_dump(exclude=set(but), exclude_none=True)


class Painting(Form):
    name: str
    size: tuple[int, int, int]
    cells: str
    labels: str | None = None
    groups: list[list[int]] | None = None
    burr: Annotated[str, Field(pattern=r"^[0-9]{1,2}(x[0-9]{1,2})?$")] | None = None


class DesignOptions(Form):
    pieces: int | None = None
    level: int | None = None
    time: float | None = None
    holes: int | Literal["any"] | None = None
    resolution: int | None = None
    up: Literal["x", "y", "z"] | None = None
    deform: bool | None = None
    balance: float | None = None
    seed: int | None = None
    unique: bool | None = None
    turns: Literal["guard", "ignore", "need"] | None = None
    max_tilt: float | None = None
    keep: list[int] | None = None
    keep_outside: bool | None = None
    keep_boxes: bool | None = None
    single_key: bool | None = None


class Design(Form):
    shape: Painting | None = None
    mesh: int | None = None
    from_pieces: bool = False
    options: DesignOptions


class PrintOptions(Form):
    voxel_size: float | None = None
    clearance: float | None = None
    bevel: float | None = None
    bed: tuple[float, float] | None = None
    joints: bool | None = None
    joint_clearance: float | None = None
    labels: bool | None = None


class Print(PrintOptions):
    format: Literal["3mf", "stl", "obj"] | None = None
    fit_test: bool = False


class Download(PrintOptions):
    kind: downloads.Kind
    title: Annotated[str, Field(max_length=500)] | None = None
    page: Literal["a4", "letter"] | None = None


class Choices(Form):
    problem: int | None = None
    solution: int | None = None
    steps: Literal["plan", "keep", "check"] | None = None
    parts_per_step: int | None = None


class Library(Form):
    folder: Annotated[str, Field(pattern=r"^[^\x00]{1,4096}$")] | None = None


class Numbered(Form):
    number: int


class Assemble(Form):
    turns: bool = False


class Edit(Form):
    step: int
    action: Action | Literal["undo"]
    arrival: int = 0
