"""A viewer without a browser: it speaks the stage's messages over Streamlit's socket."""

import json
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect
from websockets.typing import Subprotocol

Reply = dict[str, Any]


class Viewer:
    def __init__(self, socket: ClientConnection, page: str) -> None:
        self._socket, self._page = socket, page
        self._stage = self._fragment = ""
        self._serial = 0
        self._have: list[str] = []

    async def _exchange(self, message: BackMsg) -> Reply:
        message.rerun_script.page_name = self._page
        await self._socket.send(message.SerializeToString())
        while True:
            data = await self._socket.recv()
            assert isinstance(data, bytes)
            delta = ForwardMsg.FromString(data).delta
            if delta.new_element.HasField("exception"):
                raise RuntimeError("The server reported an exception.")
            if delta.new_element.HasField("bidi_component"):
                self._stage, self._fragment = delta.new_element.bidi_component.id, delta.fragment_id
                reply: Reply = json.loads(delta.new_element.bidi_component.bytes)
                if reply["id"] == self._serial:
                    self._have = self._have or list(reply["parts"])
                    return reply

    async def open(self, link: str) -> Reply:
        message = BackMsg()
        message.rerun_script.query_string = link
        return await self._exchange(message)

    async def ask(self, **fields: Any) -> tuple[Reply, float]:
        """The reply, and the seconds that it took."""
        self._serial += 1
        message = BackMsg()
        message.rerun_script.fragment_id = self._fragment
        state = message.rerun_script.widget_states.widgets.add(id=self._stage)
        state.json_value = json.dumps({"message": {"id": self._serial, "have": self._have, **fields}})
        began = time.perf_counter()
        return await self._exchange(message), time.perf_counter() - began


@asynccontextmanager
async def viewer_of(port: int, page: str) -> AsyncIterator[Viewer]:
    address, protocols = f"ws://127.0.0.1:{port}/_stcore/stream", [Subprotocol("streamlit")]
    async with connect(
        address, subprotocols=protocols, max_size=None, proxy=None, open_timeout=60, ping_interval=None
    ) as socket:
        yield Viewer(socket, page)
