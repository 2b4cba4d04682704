"""Long work, uploads and lost connections, over our socket and over Streamlit's channel."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.serving import COSTLY

# Keeps each socket and counts what it sends. With `blocked`, the server refuses ours, as a proxy might.
WATCH_SOCKETS = """window.sockets = [];
window.WebSocket = class extends WebSocket {
  sent = 0;
  constructor(address, protocols) {
    super(%s ? String(address).replace(/viewer=.*/, "") : address, protocols);
    sockets.push(this);
  }
  send(data) { this.sent++; super.send(data); }
};"""
WATCH_PROGRESS = """() => { window.seen = new Set();
  const look = () => seen.add(document.querySelector("#descent-lab .progress")?.textContent);
  new MutationObserver(look).observe(document.body, { subtree: true, childList: true, characterData: true });
}"""


def watching(channel):
    return lambda page: page.add_init_script(
        WATCH_SOCKETS % ("false" if channel == "_lab/socket" else "true")
    )


def expect_a_cut_line(person):
    """Streamlit reports a break a moment late, and logs any message that it drops in between."""
    logged = re.compile("(?i)WebSocket|Cannot send rerun backMessage when disconnected")
    person.complaints[:] = [text for text in person.complaints if not logged.search(text)]


def steps_shown(page):
    return int(page.locator("[name=k]").get_attribute("max"))


def stop_and_go_on(person):
    page = person.page
    page.wait_for_function("document.querySelector('[name=k]')?.max > 0", timeout=90_000)
    page.wait_for_function("first => document.querySelector('[name=k]').max > first", arg=steps_shown(page))
    expect(page.get_by_role("progressbar")).to_be_visible()
    person.press("Stop")
    stopped_at = steps_shown(page)
    assert 0 < stopped_at < 100_000 and "Stopped before the end" in person.text
    assert not any("Converged" in verdict for verdict in person.verdicts)
    # The server works only when asked, so silence is what ends the work, here or when the tab closes.
    sent = page.evaluate("sockets.at(-1).sent")
    page.wait_for_timeout(500)
    assert page.evaluate("sockets.at(-1).sent") == sent

    page.get_by_role("button", name="Continue").click()
    page.wait_for_function("before => document.querySelector('[name=k]').max > before", arg=stopped_at)


def overtake(person):
    """Each of these would take minutes if the work before it had to end first."""
    box = person.control("typed iters")
    for steps in ("99999", "20"):
        box.evaluate("(box, text) => { box.value = text; box.dispatchEvent(new Event('change')); }", steps)
    person.settle()
    assert steps_shown(person.page) == 20
    assert all("after 20 steps" in verdict for verdict in person.verdicts) and len(person.verdicts) == 6
    box.evaluate("box => { box.value = 99998; box.dispatchEvent(new Event('change')); }")
    person.page.get_by_role("link", name="Applications").click()
    person.settle()
    assert "/applications" in person.page.url and not person.page.get_by_role("progressbar").count()


def upload_at_the_limit(person, folder):
    page, picker = person.page, person.control("file")
    row = b"%d,%d," + b"x" * 1980 + b"\n"
    table = b"u,v,note\n" + b"".join(row % (u, 1 + 3 * u) for u in range(10_000))
    assert 19.9e6 < len(table) < 20e6
    (folder / "over.csv").write_bytes(table + b"\n" * 200_000)
    (folder / "under.csv").write_bytes(table)
    page.evaluate(WATCH_PROGRESS)
    picker.set_input_files(folder / "over.csv")
    expect(page.locator("[data-refusal=file]")).to_contain_text("the limit is 20 MB")
    assert "Uploading…Stop" not in page.evaluate("[...seen]")
    picker.set_input_files(folder / "under.csv")
    person.settle()
    assert "v = 1 + 3·u" in person.text
    assert "Uploading…Stop" in page.evaluate("[...seen]")


@pytest.mark.parametrize("channel", ["_lab/socket", "_stcore/stream"])
def test_nothing_holds_the_page_on_either_channel(visit, channel, tmp_path):
    person = visit(COSTLY, before=watching(channel), wait=False)
    stop_and_go_on(person)
    person.page.evaluate("sockets.at(-1).close()")
    overtake(person)
    upload_at_the_limit(person, tmp_path)
    assert channel in person.page.evaluate("sockets.at(-1).url")
    expect_a_cut_line(person)


@pytest.mark.parametrize("channel", ["_lab/socket", "_stcore/stream"])
def test_an_edit_made_as_the_line_breaks_is_sent_again(visit, channel):
    person = visit("/?f=rosenbrock&run=gradient:armijo", before=watching(channel))
    person.control("typed iters").evaluate(
        "box => { sockets.at(-1).close(); box.value = 20; box.dispatchEvent(new Event('change')); }"
    )
    person.settle()
    assert steps_shown(person.page) == 20 and channel in person.page.evaluate("sockets.at(-1).url")
    expect_a_cut_line(person)


def test_a_busy_server_says_so_and_the_link_can_be_tried_again(visit):
    refusing = [True]

    def relay(socket):
        def pass_on(text):
            if refusing and text:
                number = re.search(r'"id":(\d+)', text)[1]
                socket.send(b'{"id":%d,"refused":"No memory is left.","busy":true}' % int(number))
            else:
                server.send(text)

        server = socket.connect_to_server()
        socket.on_message(pass_on)

    person = visit("/?f=beale&run=bfgs", before=lambda page: page.route_web_socket("**/_lab/*", relay))
    assert person.notices == ["No memory is left."] and person.link["f"] == ["beale"]
    refusing.clear()
    person.press("Try again")
    assert person.notices == [] and "BFGS" in person.verdicts[0]


def test_a_lost_script_is_fetched_again_and_a_missing_one_is_named(visit):
    def lose(page):
        for name in ("frontend", "katex"):
            page.route(f"**/{name}.*.{{gz,js}}", lambda route: route.abort(), times=1)
        page.route("**/plotly.*", lambda route: route.fulfill(status=502))

    person = visit(before=lose, wait=False)
    expect(person.page.get_by_role("alert")).to_contain_text("The charts are incomplete")
    expect(person.page.locator("#descent-lab .katex").first).to_be_visible()
    assert len(person.verdicts) == 3
    person.complaints[:] = [text for text in person.complaints if "Failed to load resource" not in text]


def test_long_runs_grow_while_a_slider_is_held_still(visit):
    person = visit(COSTLY.replace("iters=100000", "iters=1"))
    slider = person.control("iters")
    slider.dispatch_event("pointerdown")
    slider.evaluate("slider => { slider.value = slider.max; slider.dispatchEvent(new Event('input')); }")
    for _ in range(3):
        more = "before => document.querySelector('[name=k]').max > before"
        person.page.wait_for_function(more, arg=steps_shown(person.page))
