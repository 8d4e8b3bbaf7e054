"""The studio's routes. Released routes and fields keep working; `docs/browser.md` lists them."""

from dataclasses import asdict
from typing import TypeVar
from urllib.parse import quote

from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse, JSONResponse
from pydantic import ValidationError

from keypiece.api.design_task import NO_PIECES
from keypiece.model import limits
from keypiece.model.errors import InputError, KeypieceError
from keypiece.model.messages import worded
from keypiece.model.palette import piece_colour
from keypiece.present import page
from keypiece.solids import defaults
from keypiece.studio import forms, shapes
from keypiece.studio.guard import Guard, UploadTooLargeError
from keypiece.studio.session import Session
from keypiece.studio.tasks import BusyError, StoppedError
from keypiece.studio.uploads import SUFFIXES, Upload
from keypiece.studio.wording import as_control, control_name

_F = TypeVar("_F", bound=forms.Form)


async def _read(request: Request, form: type[_F]) -> _F:
    try:
        return form.model_validate_json(await request.body())
    except ValidationError as error:
        first = error.errors()[0]
        names = [it for it in first["loc"] if isinstance(it, str)]
        place = next(filter(None, map(control_name, names)), names[-1] if names else "the request")
        raise InputError(f"{place}: {first['msg']}") from error


async def _refusal(_: Request, error: Exception) -> Response:
    codes: dict[type, int] = {BusyError: 409, UploadTooLargeError: 413}
    return JSONResponse({"error": worded(error, as_control)}, codes.get(type(error), 400))


def _page() -> str:
    settings = {
        "shapes": shapes.built_in(),
        "shapeOptions": shapes.OPTIONS,
        "suffixes": SUFFIXES,
        "uploadBytes": limits.UPLOAD_BYTES,
        "mostPieces": limits.DESIGN_PIECES,
        "mostResolution": limits.RESOLUTION,
        "voxelSize": defaults.VOXEL_SIZE,
        "clearance": defaults.CLEARANCE,
        "bevel": defaults.BEVEL,
        "jointClearance": defaults.JOINT_CLEARANCE,
        "bed": defaults.BED,
        "colours": [piece_colour(place) for place in range(limits.DESIGN_PIECES)],
    }
    return page.document("studio", "Keypiece studio", settings)


def create_app(session: Session, port: int) -> Guard:
    """The studio, for a server on this port of the loopback address."""
    app = FastAPI(openapi_url=None, exception_handlers={KeypieceError: _refusal})
    html = _page()

    @app.get("/")
    def home() -> Response:
        return HTMLResponse(html)

    @app.get("/api/status")
    def status() -> Response:
        return JSONResponse(asdict(session.tasks.status))

    @app.get("/api/work")
    def work() -> Response:
        return JSONResponse(session.work.to_json())

    @app.post("/api/stop", status_code=202)
    def stop() -> None:
        session.tasks.stop()

    @app.post("/api/download")
    async def download(request: Request) -> Response:
        form = await _read(request, forms.Download)
        try:
            name, content = await run_in_threadpool(session.export, form.kind, form.given("kind"))
        except StoppedError:
            return Response(status_code=204)
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
        return Response(content, media_type="application/octet-stream", headers=headers)

    _add_tasks(app, session)
    return Guard(app, port)


def _add_tasks(app: FastAPI, session: Session) -> None:
    """The routes that begin a task."""

    @app.post("/api/open", status_code=202)
    async def open_file(name: str, request: Request) -> None:
        session.open(Upload(name, await request.body()))

    @app.post("/api/reopen", status_code=202)
    async def reopen(request: Request) -> None:
        session.reopen((await _read(request, forms.Choices)).given())

    @app.post("/api/library", status_code=202)
    async def library(request: Request) -> None:
        session.use_library((await _read(request, forms.Library)).folder)

    @app.post("/api/design", status_code=202)
    async def design(request: Request) -> None:
        form = await _read(request, forms.Design)
        ignored = () if form.from_pieces else ("labels", "groups", "burr")
        painted = shapes.painted(**form.shape.given(*ignored)) if form.shape else None
        if form.options.pieces is None and not form.from_pieces:
            raise InputError(NO_PIECES)
        session.design(painted, form.mesh, form.options.given())

    @app.post("/api/select", status_code=202)
    async def select(request: Request) -> None:
        session.select((await _read(request, forms.Numbered)).number)

    @app.post("/api/assemble", status_code=202)
    async def assemble(request: Request) -> None:
        session.assemble((await _read(request, forms.Assemble)).turns)

    @app.post("/api/solution", status_code=202)
    async def solution(request: Request) -> None:
        session.show_solution((await _read(request, forms.Numbered)).number)

    @app.post("/api/print", status_code=202)
    async def prepare_print(request: Request) -> None:
        form = await _read(request, forms.Print)
        session.prepare_print(form.fit_test, form.given("fit_test"))

    @app.post("/api/edit", status_code=202)
    async def edit(request: Request) -> None:
        form = await _read(request, forms.Edit)
        if form.action == "undo":
            session.undo_edit(form.step)
        else:
            session.edit(form.step, form.action, form.arrival)
