"""Each page's script, under Streamlit's AppTest."""

import json
import threading
from pathlib import Path

import pytest
from streamlit.runtime.caching import clear_session_resource_cache
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.testing.v1 import AppTest

from core.scenarios.saved import PAGES
from ui.server import streamlit_page
from ui.server.routes import ROUTES

ROOT = Path(__file__).parents[3]


def sent(app, message):
    if message:
        app.session_state["frontend"] = {"message": {"id": 1, "abandoned": 0, "attempt": 0, **message}}
    assert not app.run().exception
    (component,) = app.get("bidi_component")
    return json.loads(component.proto.bytes)


def answered(app, message):
    while "pending" in (reply := sent(app, message)):
        pass
    return reply


def reply_to(script, message=None):
    return answered(AppTest.from_file(str(ROOT / script), default_timeout=60), message)


@pytest.mark.parametrize("route", ROUTES.values(), ids=ROUTES)
def test_each_script_mounts_the_front_end_before_computing_anything(route):
    reply = reply_to(route.script)
    assert "screen" not in reply
    assert tuple(entry["id"] for entry in reply["setup"]["routes"]) == PAGES


def test_a_message_gives_the_scenario_and_a_damaged_value_a_notice():
    reply = reply_to("app.py", {"page": "explore", "link": "f=beale&run=bfgs&run=cg&tol=tiny"})
    assert [verdict["title"].split()[0] for verdict in reply["screen"]["verdicts"]] == ["BFGS", "Conjugate"]
    assert reply["notices"] == ["tol must be a finite number, not “tiny”."]


def test_a_closed_socket_cancels_the_answer_and_a_reconnection_asks_again(monkeypatch):
    gate, sessions, real = threading.Event(), [], streamlit_page._reply

    def reply(message):
        sessions.append(get_script_run_ctx().session_id)
        return real(message)

    monkeypatch.setattr(streamlit_page, "_reply", reply)
    monkeypatch.setattr("ui.server.viewer.answer", lambda *_: {"opened": gate.wait(60)})
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=60)
    assert "pending" in sent(app, {"page": "explore"})
    clear_session_resource_cache(sessions[0])  # as Streamlit does when the socket closes
    assert app.session_state["latest"][1].cancelled()
    gate.set()
    assert answered(app, {"page": "explore"})["opened"]
