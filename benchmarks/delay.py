"""A loopback relay that delays traffic, to stand for a server far away."""

import asyncio
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from .serving import free_port


async def _carry(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, seconds: float) -> None:
    loop = asyncio.get_running_loop()

    def pass_on(data: bytes) -> None:
        if not writer.is_closing():
            writer.write(data)

    with suppress(OSError):
        while data := await reader.read(1 << 20):
            loop.call_later(seconds, pass_on, data)
    loop.call_later(seconds, writer.close)


@contextmanager
def delayed(port: int, round_trip: float) -> Iterator[str]:
    """The address of a relay to the local server on `port`."""
    own_port, listening, done = free_port(), threading.Event(), threading.Event()

    async def relay(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
        with suppress(asyncio.CancelledError):
            await asyncio.gather(
                _carry(reader, far_writer, round_trip / 2), _carry(far_reader, writer, round_trip / 2)
            )

    async def serve() -> None:
        server = await asyncio.start_server(relay, "127.0.0.1", own_port)
        listening.set()
        await asyncio.to_thread(done.wait)
        server.close()

    thread = threading.Thread(target=lambda: asyncio.run(serve()))
    thread.start()
    listening.wait()
    try:
        yield f"http://127.0.0.1:{own_port}"
    finally:
        done.set()
        thread.join()
