"""Shows puzzles and building instructions in a browser or a notebook."""

import html
import tempfile
import webbrowser
from pathlib import Path

from keypiece.api.file_kinds import MODEL_SUFFIXES, check_not_built_in, unsuitable
from keypiece.api.files import PUZZLE_SUFFIXES, load_puzzle
from keypiece.api.gap import checked_gap
from keypiece.api.manual import manual
from keypiece.files.reading import StrPath
from keypiece.files.writing import check_writable, write_atomic
from keypiece.model.assembly import Assembly
from keypiece.model.errors import InputError, KeypieceError, warn
from keypiece.model.limits import DEFAULT_GAP
from keypiece.model.manual import Manual
from keypiece.model.messages import Option, message
from keypiece.model.text import listed
from keypiece.model.voxels import Puzzle, Shape
from keypiece.present import page


def page_data(model: Puzzle | Manual, gap: float = DEFAULT_GAP) -> page.Json:
    """What the page is given to show. A puzzle is solved on the way."""
    if isinstance(model, Manual):
        from keypiece.present.page_manual import manual_data

        return manual_data(model)
    from keypiece.api.view_puzzle import solved_puzzle_data

    return solved_puzzle_data(model, gap)


def page_html(model: Puzzle | Manual, gap: float = DEFAULT_GAP) -> str:
    """One self-contained page."""
    return page.viewer(page_data(model, gap))


def notebook_html(model: Puzzle | Manual) -> str:
    """The page in a frame, or the reason why there can be none."""
    try:
        return page.framed(page_html(model), "Keypiece viewer")
    except KeypieceError as error:
        return f"<pre>{html.escape(str(error))}</pre>"


def _shown(
    source: Puzzle | Assembly | StrPath,
    problem: int | None,
    solution: int | None,
    library: StrPath | None,
    shadow: StrPath | None,
) -> Puzzle | Manual:
    if isinstance(source, Puzzle | Shape) or (
        not isinstance(source, Assembly) and Path(source).suffix.lower() in PUZZLE_SUFFIXES
    ):
        return load_puzzle(source, problem=problem, solution=solution)
    if not isinstance(source, Assembly) and Path(source).suffix.lower() not in MODEL_SUFFIXES:
        known = listed(dict.fromkeys([*PUZZLE_SUFFIXES, *MODEL_SUFFIXES]))
        check_not_built_in(source)
        raise unsuitable(source, f"not a puzzle or a model; use one of {known}")
    return manual(source, library=library, shadow=shadow, problem=problem, solution=solution)


def view(
    source: Puzzle | Manual | Assembly | StrPath,
    output: StrPath | None = None,
    *,
    problem: int | None = None,
    solution: int | None = None,
    library: StrPath | None = None,
    shadow: StrPath | None = None,
    gap: float | None = None,
) -> Path:
    """Write the page of a puzzle, or of a model's building instructions, and return its path.

    The page is one HTML file that needs no network. Without `output` it goes to a temporary
    folder and is opened in the browser. `problem` and `solution` are as for `load`, and
    `library` and `shadow` as for `manual`. A puzzle is searched for turns too, with `gap` as
    for `solve`.
    """
    checked_gap(True, gap)
    if output is not None:
        if Path(output).suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{output}: a page is an HTML file; end its name with .html")
        check_writable(output)
    if not isinstance(source, Manual):
        source = _shown(source, problem, solution, library, shadow)
    if gap is not None and isinstance(source, Manual):
        raise InputError(message(Option("gap"), " applies only to the page of a puzzle"))
    content = page_html(source, DEFAULT_GAP if gap is None else float(gap))
    path = Path(output or Path(tempfile.mkdtemp(prefix="keypiece-"), "view.html"))
    write_atomic(path, content)
    if output is None and not webbrowser.open(path.as_uri()):
        warn(f"no browser could be started; open {path} in one")
    return path
