"""The studio's session: each thing that the page can ask for, as a task on the work."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import keypiece
from keypiece.api.design_result import Progress
from keypiece.api.library import download_libraries
from keypiece.api.step_editor import StepEditor
from keypiece.api.view import page_data
from keypiece.bricks.library import open_store
from keypiece.instructions.editing import Action
from keypiece.model.assembly import Assembly
from keypiece.model.errors import InfeasibleError, InputError, warn
from keypiece.model.manual import Manual
from keypiece.model.voxels import Puzzle
from keypiece.present.page import Json
from keypiece.studio import assembling, downloads, printing, steps
from keypiece.studio.opening import Libraries, opened, page_of
from keypiece.studio.results import Origin, Result
from keypiece.studio.shapes import Painted, shape_data
from keypiece.studio.tasks import Task, Tasks
from keypiece.studio.uploads import Upload
from keypiece.studio.work import Work


class Session:
    """Methods that say "begin" return at once, and the status tells how their task goes."""

    def __init__(self, library: str | None = None, shadow: str | None = None) -> None:
        self.work, self.tasks = Work(), Tasks()
        self._libraries = Libraries(library, shadow)
        self._meshes: list[tuple[Upload, Json]] = []
        self._editor: tuple[Assembly, StepEditor] | None = None

    def open(self, upload: Upload) -> None:
        """Begin to read a file."""
        self.tasks.begin("opening", upload.name, lambda task: self._open(task, upload, {}))

    def reopen(self, choices: Json) -> None:
        """Begin to read the result's file again: another problem or solution, or other steps."""
        result, origin = self.work.result, self._origin()
        allowed = (
            ("steps", "parts_per_step") if isinstance(result.model, Manual) else origin.choices
        )
        if strangers := choices.keys() - allowed:
            raise InputError(f"{origin.upload.name} has no choice of {min(strangers)}")
        job = partial(self._open, upload=origin.upload, choices=choices, instead_of=result)
        self.tasks.begin("opening", origin.upload.name, job)

    def use_library(self, folder: str | None) -> None:
        """Begin to read the model again with the library in `folder`, or one that is downloaded."""
        result, origin = self.work.result, self._origin()

        def job(task: Task) -> None:
            if folder is None:
                task.in_thread("Downloading the library", partial(_download_libraries, task))
            else:
                open_store(place := str(Path(folder.strip(' "')).expanduser()))
            self._libraries = replace(self._libraries, library=None if folder is None else place)
            self._open(task, origin.upload, origin.choices, result)

        self.tasks.begin("downloading" if folder is None else "opening", origin.upload.name, job)

    def design(self, painted: Painted | None, mesh: int | None, options: Json) -> None:
        """Begin to cut a puzzle from a painting, or else from a mesh: by default the latest."""
        source: Painted | Upload
        if painted:
            source, data = painted, painted.data
        elif self._meshes and 0 <= (mesh or 0) < len(self._meshes):
            source, data = self._meshes[-1 if mesh is None else mesh]
        else:
            raise InputError("there is no shape; pick, paint or open one")
        name = source.name if isinstance(source, Upload) else data["name"]
        self.tasks.begin("designing", name, lambda task: self._design(task, source, data, options))

    def select(self, number: int) -> None:
        """Begin to show an earlier result, counted from 1."""
        if not 1 <= number <= len(self.work.results):
            raise InputError(f"there is no result {number}")
        result = self.work.results[number - 1]
        self.tasks.begin("opening", result.name, lambda task: self._show(task, result))

    def assemble(self, turns: bool) -> None:
        """Begin to find every assembly of the puzzle's pieces."""
        result, puzzle = self.work.result, self._puzzle()

        def job(task: Task) -> None:
            result.found, result.shown = assembling.search(task, puzzle, result.origin, turns), None

        self.tasks.begin("assembling", result.name, job)

    def show_solution(self, number: int) -> None:
        """Begin to show one of the solutions that were found, counted from 1."""
        result = self.work.result
        solutions = assembling.solutions(result.found) if result.found else []
        if not 1 <= number <= len(solutions):
            raise InputError(f"there is no solution {number}; find all assemblies first")

        def job(task: Task) -> None:
            puzzle = replace(solutions[number - 1].puzzle, name=result.name)
            page = task.in_child("Solving the puzzle", partial(page_of, puzzle))
            other = Result(puzzle, page, shape_data(puzzle), None, result.origin)
            other.found, other.shown = result.found, number
            self.work.add(other, instead_of=result)
            self.work.show(other)

        self.tasks.begin("opening", result.name, job)

    def prepare_print(self, fit_test: bool, options: Json) -> None:
        """Begin to make the print files of the puzzle, or of the fit test."""
        result, puzzle = (None, None) if fit_test else (self.work.result, self._puzzle())

        def job(task: Task) -> None:
            prepared = partial(printing.prepared, puzzle, options, task.folder)
            self.work.printed = task.in_child("Making the print files", prepared), result

        self.tasks.begin("printing", "the print", job)

    def edit(self, step: int, action: Action, arrival: int) -> None:
        """Begin to edit a step of the manual. A refusal is the status's `error` and `conflict`."""
        result, manual = self.work.result, self._manual()

        def job(task: Task) -> None:
            # A stopped edit goes on unheard, so its editor is not put back.
            kept, self._editor = self._editor, None
            if kept is None or kept[0] is not manual.assembly:
                build = partial(StepEditor, manual.assembly)
                kept = manual.assembly, task.in_thread("Finding what blocks what", build)
            edit = partial(steps.edit, kept[1], manual, step, action, arrival)
            try:
                outcome = task.in_thread("Checking the steps", edit)
            finally:
                self._editor = None if task.stop.is_set() else kept
            if isinstance(outcome, steps.Conflict):
                task.status.conflict = outcome.parts
                raise InfeasibleError(outcome.reason)
            self._revise(task, result, *outcome, [*result.earlier, manual])

        self.tasks.begin("editing", result.name, job)

    def undo_edit(self, step: int) -> None:
        """Begin to take back the manual's latest edit, and to show this step."""
        result = self.work.result
        if not result.earlier:
            raise InputError("there is no edit to undo")
        *earlier, manual = result.earlier
        self.tasks.begin(
            "editing", result.name, lambda task: self._revise(task, result, manual, step, earlier)
        )

    def export(self, kind: downloads.Kind, options: Json) -> tuple[str, bytes]:
        """The name and content of one file of the result."""
        if kind == "print" and self.work.printed:
            printed, of = self.work.printed
            name = downloads.file_name(of.name if of else "Fit test", kind)
            return self._hand_over(of, name, lambda _: printed.archive)
        result = self.work.result
        if kind not in downloads.offered(result):
            raise InputError(f"this cannot be saved as .{kind}; choose another download")

        def job(task: Task) -> bytes:
            if kind == "solutions" and result.found:
                return result.found.file
            if kind == "html" and result.page:
                return downloads.page_file(result.page, options.get("title"))
            content = partial(downloads.content, result.model, kind, options, task.folder)
            return task.in_child("Drawing the booklet" if kind == "pdf" else "Writing it", content)

        name = downloads.file_name(options.get("title") or result.name, kind)
        # A list of parts holds none of the edits.
        return self._hand_over(None if kind in ("xml", "csv") else result, name, job)

    def _hand_over(
        self, result: Result | None, name: str, job: Callable[[Task], bytes]
    ) -> tuple[str, bytes]:
        content = self.tasks.run("exporting", name, job)
        if result:
            result.unsaved = False
        return name, content

    def _origin(self) -> Origin:
        if (origin := self.work.result.origin) is None:
            raise InputError("this result was not read from a file")
        return origin

    def _puzzle(self) -> Puzzle:
        if not isinstance(model := self.work.result.model, Puzzle):
            raise InputError("this is for a puzzle; design or open one")
        return model

    def _manual(self) -> Manual:
        if not isinstance(model := self.work.result.model, Manual):
            raise InputError("this is for building instructions; open a model")
        return model

    def _open(
        self, task: Task, upload: Upload, choices: Json, instead_of: Result | None = None
    ) -> None:
        job = partial(opened, upload, choices, self._libraries, task.folder)
        found = task.in_child(f"Working through {upload.name}", job)
        if isinstance(found, Result):
            self.work.add(found, instead_of)
            self.work.show(found)
            return
        if "mesh" in found:
            found["number"] = len(self._meshes)
            self._meshes.append((upload, found))
        self.work.source, self.work.latest = found, "source"

    def _design(self, task: Task, source: Painted | Upload, data: Json, options: Json) -> None:
        work = self.work
        work.source, work.options, work.latest = data, options, "source"
        task.report("Getting ready")
        given = source.store(task.folder) if isinstance(source, Upload) else source.model
        design = keypiece.design(given, **options, progress=partial(_note, task), stop=task.stop)
        if not design.reached:
            warn(f"level {options['level']} was not reached; this is the closest puzzle found")
        puzzle = replace(design.puzzle, name=data["name"])
        work.add(result := Result(puzzle, None, data, options, unsaved=True))
        self.tasks.go_on()
        self._show(task, result)

    def _show(self, task: Task, result: Result) -> None:
        if result.page is None and isinstance(result.model, Puzzle):
            result.page = task.in_child("Solving the puzzle", partial(page_of, result.model))
        self.work.show(result)

    def _revise(
        self, task: Task, result: Result, manual: Manual, step: int, earlier: list[Manual]
    ) -> None:
        result.page = task.in_thread("Laying out the steps", partial(page_data, manual))
        result.model, result.earlier, result.unsaved = manual, earlier, bool(earlier)
        self.work.show(result, f"step-{step}")


def _note(task: Task, progress: Progress) -> None:
    status = task.status
    status.doing = "Checking the best puzzle" if task.stop.is_set() and progress.level else ""
    status.seconds, status.candidates = progress.seconds, progress.candidates
    status.fit = progress.fit
    if progress.level and (not status.climb or progress.level != status.climb[-1][1]):
        status.climb.append((progress.seconds, progress.level))


def _download_libraries(task: Task) -> None:
    def progress(name: str, size: int) -> None:
        task.check()
        task.report(f"Downloading {name}: {size >> 20} MiB")

    download_libraries(progress=progress)
