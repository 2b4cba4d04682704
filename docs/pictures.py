"""Remakes the README's animation from the running app: `python -m docs.pictures`."""

import io
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page

from benchmarks.harness import Bench
from benchmarks.serving import settle

WIDTH = 1100
# A screenshot has no pointer, so the page draws one.
_POINTER = """() => {
  const ring = document.body.appendChild(document.createElement("div"));
  ring.style = "position:fixed;left:-99px;z-index:999;width:30px;height:30px;margin:-15px;border-radius:50%;"
    + "background:#0b66a640;pointer-events:none";
  onpointermove = (event) => Object.assign(ring.style, { left: `${event.x}px`, top: `${event.y}px` });
}"""


def _frame(page: Page) -> Image.Image:
    shot = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    return shot.resize((WIDTH, shot.height * WIDTH // shot.width), Image.Resampling.LANCZOS)


def _drag(page: Page, selector: str, origin: float, offsets: list[tuple[float, float]]) -> list[Image.Image]:
    box = page.locator(selector).bounding_box()
    assert box
    x, y = box["x"] + origin * box["width"], box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    frames = []
    for across, down in offsets:
        page.mouse.move(x + across, y + down)
        page.wait_for_timeout(250)
        frames.append(_frame(page))
    page.mouse.up()
    settle(page)
    return frames


def main() -> None:
    with Bench() as bench:
        page = bench.new_page()
        page.goto(bench.server.url)
        settle(page)
        page.evaluate(_POINTER)
        frames = [_frame(page)]
        there_and_back = [*range(0, -20, -2), *range(-20, 4), 2, 1, 0]
        frames += _drag(page, '[name="0.t"]', 0.63, [(across, 0) for across in there_and_back])
        frames += _drag(
            page, "[data-testid=start]", 0.5, [(16 * n, -5 * n) for n in (*range(14), *range(14, -1, -2))]
        )
    palette = frames[0].quantize(128, Image.Quantize.MAXCOVERAGE, kmeans=20)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [2000, *[110] * len(rest)]
    first.save(
        Path(__file__).with_name("drag.gif"), save_all=True, append_images=rest, duration=durations, loop=0
    )


if __name__ == "__main__":
    main()
