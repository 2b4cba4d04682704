"""The conversation through Streamlit's reruns, for hosts that run `app.py` and where our socket fails."""

from collections.abc import Callable
from concurrent.futures import CancelledError

import orjson
import streamlit as st
from streamlit.components.v1 import declare_component

from core.scenarios.query import Query

from .answer import Message
from .assets import asset_folder, loader_script, setup
from .routes import ROUTES
from .viewer import Viewer

# A running script hears no new message. So after this many seconds it says "pending", and is asked again.
POLL_SECONDS = 0.15


def _parameters(link: str) -> dict[str, list[str]]:
    query = Query.parse(f"?{link}", lambda _: None).without("embed", "embed_options")
    return {key: query.all(key) for key, _ in query.pairs}


def _tell_host(script_route: str, message: Message) -> None:
    """In a frame, only Streamlit can reach the host's address bar."""
    if message["page"] != script_route:
        st.switch_page(ROUTES[message["page"]].script, query_params=_parameters(message["address"]))
    st.query_params.from_dict(_parameters(message["address"]))


@st.cache_resource(scope="session", on_release=Viewer.cancel_all, show_spinner=False)
def _while_connected(_viewer: Viewer) -> Viewer:
    """Streamlit releases it as soon as the socket closes, but keeps the session for a reconnection."""
    return _viewer


def _reply(message: Message) -> bytes:
    """A message that comes again finds the work that it began, so no finished answer is lost."""
    viewer = _while_connected(st.session_state.setdefault("viewer", Viewer()))
    number, reply = st.session_state.get("latest", (None, None))
    if number != message["id"] or reply.cancelled():
        reply = viewer.submit(message)
        st.session_state["latest"] = message["id"], reply
    try:
        return reply.result(POLL_SECONDS)
    except (TimeoutError, CancelledError):
        return orjson.dumps({"id": message["id"], "pending": True})


@st.fragment
def _exchange(route: str, mount: Callable[..., object], assets_path: str) -> None:
    message = (st.session_state.get("frontend") or {}).get("message")
    if not message:
        reply = orjson.dumps({"id": 0, "setup": setup(assets_path)})
    elif "address" in message:
        _tell_host(route, message)
        reply = orjson.dumps({"id": message["id"]})
    else:
        # Streamlit passes on a value only if it has changed, so each attempt has a reply of its own.
        reply = b'{"attempt":%d,' % message["attempt"] + _reply(message)[1:]
    mount(key="frontend", data=reply, on_message_change=lambda: None)


def show(route: str) -> None:
    """Mounts the front end. Each page's script calls this, as Streamlit may run it without `app.py`."""
    st.set_page_config(f"{ROUTES[route].title} · Descent Lab", layout="wide")
    served = declare_component("assets", path=asset_folder()).name
    mount = st.components.v2.component("frontend", js=loader_script(), isolate_styles=False)
    _exchange(route, mount, f"component/{served}")
