"""Times a gesture inside the browser, the same way for the stage and for the baseline."""

import statistics
from collections.abc import Callable

from playwright.sync_api import Page

# From the input event until both charts' drawings have changed and that frame has been painted.
_WATCH = """([event, selectors]) => {
  const drawing = (selector) => {
    const paths = document.querySelectorAll(`${selector} :is(.js-line, .sheet path)`);
    return [...paths].map((path) => path.getAttribute("d")).join();
  };
  const before = selectors.map(drawing);
  window.timing = new Promise((resolve) => addEventListener(event, ({ timeStamp }) => {
    const watcher = new MutationObserver(() => {
      if (selectors.some((selector, at) => drawing(selector) === before[at])) return;
      watcher.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
    });
    watcher.observe(document.body, { subtree: true, childList: true, attributeFilter: ["d"] });
    setTimeout(() => resolve(null), 20000);
  }, { once: true, capture: true }));
}"""

# Seconds from the start of the visit until both charts have their lines.
FIRST_CHART = """window.firstChart = new Promise((resolve) => {
  const look = () => {
    const drawn = document.querySelectorAll(".js-plotly-plot:has(.js-line)");
    if (drawn.length >= 2) requestAnimationFrame(() => setTimeout(() => resolve(performance.now() / 1000)));
    else setTimeout(look, 10);
  };
  look();
});"""


def redraw_time(page: Page, event: str, charts: tuple[str, str], gesture: Callable[[], object]) -> float:
    page.evaluate(_WATCH, [event, list(charts)])
    gesture()
    milliseconds = page.evaluate("window.timing")
    if milliseconds is None:
        raise RuntimeError("The charts did not change after the gesture.")
    return float(milliseconds) / 1000


def first_chart_time(open_page: Callable[[], Page], url: str, visits: int = 5) -> float:
    """The median over first visits, after one that warms the server."""
    times = []
    for _ in range(visits + 1):
        with open_page() as page:
            page.add_init_script(FIRST_CHART)
            page.goto(url)
            times.append(float(page.evaluate("window.firstChart")))
    return statistics.median(times[1:])
