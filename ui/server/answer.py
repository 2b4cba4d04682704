"""Answers one message from the browser. Each carries its whole link, so any server can answer it."""

import base64
import logging
import math
import time
from collections.abc import Mapping, MutableMapping
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from core.base.cancel import cancellation_point
from core.base.errors import InputError
from core.base.memory import STORE, Busy, hold
from core.problems.objectives.base import View
from core.scenarios.query import FIGURE_KEYS, Query
from core.scenarios.saved import read_saved, write_saved
from ui.widgets.screen import Edit, Go, Page, Request, Screen, Upload

from .pack import Packer
from .qr import qr_rows
from .routes import ROUTES

Message = Mapping[str, Any]
Uploads = MutableMapping[str, Upload]
MAX_UPLOADS = 4
FAULT = "Descent Lab could not draw that. The fault is ours, and your other settings are kept."

_log = logging.getLogger(__name__)


def _usable(view: View) -> bool:
    width, height = view.right - view.left, view.top - view.bottom
    return all(abs(side) < 1e15 for side in view) and min(width, height) > 1e-13 * max(map(abs, view))


def _edited(request: Request, edit: Edit) -> Request:
    if edit.name in FIGURE_KEYS:
        return replace(request, query=request.query.put(*edit))
    return replace(request, edit=edit)


def _read(message: Message, uploads: Uploads) -> Request:
    views = {name: View(*map(float, sides)) for name, sides in message.get("views", {}).items()}
    request = Request(
        live=bool(message.get("live")),
        stopped=bool(message.get("stopped")),
        round=int(message.get("round", 0)),
        views={name: view for name, view in views.items() if _usable(view)},
        uploads=uploads,
    )
    return replace(request, query=Query.parse(f"?{message.get('link', '')}", request.complain))


def _draw(page: Page, request: Request, packer: Packer) -> dict[str, Any]:
    screen = page(request)
    if isinstance(screen, Go):
        return {"go": {"page": screen.page, "query": str(screen.query)}}
    return {"screen": packer.screen(screen, request.query, request.live), "notices": request.notices}


def _edit(page: Page, request: Request, message: Message, packer: Packer) -> dict[str, Any]:
    edit = Edit(*map(str, message["edit"]))
    uploads = dict(request.uploads)  # kept only if the page accepts the edit
    if "file" in message:
        uploads.pop(edit.name, None)
        file = message["file"]
        uploads[edit.name] = Upload(edit.value, file if isinstance(file, bytes) else base64.b64decode(file))
        hold(uploads[edit.name], len(uploads[edit.name].data))
    try:
        drawn = _draw(page, _edited(replace(request, uploads=uploads), edit), packer)
    except InputError as error:
        return refusal(error, message) | {"position": getattr(error, "position", None)}
    request.uploads.clear()
    request.uploads.update(list(uploads.items())[-MAX_UPLOADS:])
    return drawn


def _stops(page: Page, request: Request, ahead: Message, packer: Packer) -> dict[str, Any]:
    """Screens for a slider's values, in the order asked, for as long as the browser is willing to wait."""
    deadline = time.perf_counter() + min(float(ahead["seconds"]), 0.25)
    stops: dict[str, Any] = {}
    for value in map(str, ahead["values"]):
        fresh = replace(request, prefetch=True, notices=[], uploads=dict(request.uploads))
        try:
            stops[value] = _draw(page, _edited(fresh, Edit(str(ahead["name"]), value)), packer)
        except Busy:
            break
        except InputError as error:
            stops[value] = {"refused": str(error)}
        if time.perf_counter() > deadline:
            break
    return {"stops": stops}


def _download(route: str, request: Request, index: int | None) -> dict[str, Any]:
    if index is None:
        return {"filename": f"descent-lab-{route}.json", "text": write_saved(route, request.query)}
    while True:
        screen = ROUTES[route].page(replace(request, round=1))  # with all that earlier rounds found
        assert isinstance(screen, Screen)
        if screen.downloads or not screen.progress:
            return {"filename": screen.downloads[index].filename, "text": screen.downloads[index].build()}
        # The results have left the cache, or another server made them.
        cancellation_point()
        request = replace(request, stopped=False)


def _respond(route: str, message: Message, uploads: Uploads, packer: Packer) -> dict[str, Any]:
    page, request = ROUTES[route].page, _read(message, uploads)
    if "edit" in message:
        dragged_point = request.live and "," in str(message["edit"][1])
        with STORE.briefly() if dragged_point else nullcontext():
            return _edit(page, request, message, packer)
    if "ahead" in message:
        return _stops(page, request, message["ahead"], packer)
    if "download" in message:
        return _download(route, request, message["download"])
    if "qr" in message:
        return {"qr": qr_rows(str(message["qr"]))}
    if "saved" in message:
        target, query = read_saved(base64.b64decode(message["saved"]))
        return {"go": {"page": target, "query": str(query)}}
    return _draw(page, request, packer)


def refusal(error: Exception, message: Message) -> dict[str, Any]:
    """The reply when a message could not be answered. A fault of ours is logged, and never shown."""
    if isinstance(error, Busy):
        return {"refused": str(error), "busy": True}
    if isinstance(error, InputError):
        return {"refused": str(error)}
    page, link = message.get("page"), str(message.get("link"))[:500]
    _log.error("The %s page failed on ?%s", page, link, exc_info=error)
    return {"refused": FAULT}


def answer(route: str, message: Message, uploads: Uploads) -> dict[str, Any]:
    began, packer = time.perf_counter(), Packer(message.get("have", ()))
    try:
        reply = _respond(route, message, uploads, packer)
    except Exception as error:
        reply = refusal(error, {**message, "page": route})
    if "refused" in reply and "busy" not in reply and message.get("opening") and message.get("link"):
        # With nothing on screen to fall back on, the page opens as it does by default.
        reply = _draw(ROUTES[route].page, Request(notices=[reply["refused"]]), packer)
    spent = math.ceil(1000 * (time.perf_counter() - began))
    return {"id": message.get("id"), "page": route, "parts": packer.parts, "spent": spent, **reply}
