import pytest
from playwright.sync_api import expect

import core

LINK = "/?f=quadratic,kappa=10&x0=-4,1&run=gradient:constant,t=0.1&run=bfgs:wolfe"


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def shows_its_link(person):
    runs = core.run(person.page.url)["runs"]
    path = person.traces("map")["Gradient · Constant"]
    return path["x"] == [x for x, _ in runs[0]["x"]] and person.tells(runs[0]["message"])


def count_messages(page):
    page.evaluate(
        """() => { const send = WebSocket.prototype.send; window.sent = 0;
        WebSocket.prototype.send = function (data) { window.sent++; send.call(this, data); }; }"""
    )


def test_drags_redraw_while_held_with_still_axes_and_end_on_the_final_value(visit):
    person = visit(LINK)
    page = person.page
    page.evaluate(
        "() => { window.curves = () => JSON.stringify(document.querySelector('[data-testid=errors]').data); }"
    )
    for target in (person.control("0.t"), person.control("f.kappa"), page.get_by_test_id("start")):
        x, y = centre(target)
        drawn, axes = page.evaluate("window.curves()"), (person.ranges("map"), person.ranges("errors"))
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + 14, y + 9, steps=3)
        page.mouse.move(x - 12, y + 60, steps=40)
        page.wait_for_function("before => window.curves() !== before", arg=drawn)
        page.wait_for_timeout(300)
        assert (person.ranges("map"), person.ranges("errors")) == axes
        before = person.link
        page.mouse.up()
        person.settle()
        assert person.link != before
        assert shows_its_link(person)
    assert person.link["run"][0] == f"gradient:constant,t={person.control('typed 0.t').input_value()}"


def test_the_words_catch_up_with_the_last_move_while_a_slider_is_still_held(visit):
    person = visit(LINK)
    person.control("0.t").focus()
    person.page.wait_for_selector('#descent-lab[data-ahead~="0.t"]')
    # Only the first of these moves redraws the words at once.
    values = person.control("0.t").evaluate(
        """slider => { slider.dispatchEvent(new Event("pointerdown"));
        return [1, 2, 4].map((steps) => { slider.stepUp(steps); slider.dispatchEvent(new Event("input"));
        return slider.nextElementSibling.value; }); }"""
    )
    assert values == ["0.11", "0.14", "0.22"]
    expect(person.page.get_by_test_id("verdict").first).to_contain_text("t = 0.22")


def test_once_the_stops_are_here_a_slider_needs_no_server(visit):
    person = visit(LINK)
    person.control("0.t").focus()
    person.page.wait_for_selector('#descent-lab[data-ahead~="0.t"]')
    # Read within the same task as the input, before any answer could arrive.
    verdict = person.control("0.t").evaluate(
        """slider => { slider.stepUp(7); slider.dispatchEvent(new Event("input"));
        return document.querySelector("[data-testid=verdict]").innerText; }"""
    )
    message = core.run("f=quadratic&x0=-4,1&run=gradient:constant,t=0.22")["runs"][0]["message"]
    assert message.partition(":")[0] in verdict
    assert "t = 0.22" in verdict
    person.page.keyboard.press("ArrowLeft")
    person.page.get_by_test_id("start").press("ArrowUp")
    person.settle()
    assert person.link["run"][0] == "gradient:constant,t=0.2"
    assert float(person.link["x0"][0].split(",")[1]) > 1
    assert shows_its_link(person)


def test_touch_moves_a_slider_and_the_start_on_a_phone(visit):
    person = visit(LINK, viewport={"width": 390, "height": 844}, has_touch=True, is_mobile=True)
    touch = person.page.context.new_cdp_session(person.page)
    assert person.page.evaluate(
        "(s => s.scrollWidth <= s.clientWidth)(document.getElementById('descent-lab'))"
    )
    play, sheet = (person.page.locator(part).bounding_box() for part in (".play", "aside"))
    assert play["y"] + play["height"] < sheet["y"]  # in sight with the map
    for target, key in ((person.page.get_by_test_id("start"), "x0"), (person.control("0.t"), "run")):
        target.scroll_into_view_if_needed()
        (x, y), before = centre(target), person.link[key]
        for kind, shift in (("touchStart", 12), ("touchMove", 25), ("touchMove", 40), ("touchEnd", None)):
            points = [] if shift is None else [{"x": x + shift, "y": y}]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        person.settle()
        assert person.link[key] != before
        assert shows_its_link(person)


def test_playback_and_inspection_stay_in_the_browser(visit):
    person = visit("/?f=exp-sum&run=newton:armijo&run=gradient:armijo,c=0.1&k=1&inspect=1&panel=line-search")
    page = person.page
    page.evaluate("Object.defineProperty(document, 'hidden', { get: () => true })")  # no stops are fetched
    page.wait_for_timeout(500)
    count_messages(page)
    expect(page.locator(".step-text")).to_contain_text("Step 1 → 2")
    person.press("Next step")
    person.press("Overlays")
    person.press("quadratic model")
    expect(page.locator(".step-text")).to_contain_text("Step 2 → 3")
    expect(page.locator("[data-testid=map] [data-track=model] path").first).to_be_visible()
    page.wait_for_url("**k=2**")

    x, y = core.run(page.url)["runs"][1]["x"][2]
    head = page.locator("[data-testid=map] .sheet").nth(1).locator("g").nth(1).locator("path").last
    pixel = page.get_by_test_id("map").evaluate(
        "({_fullLayout: {xaxis: a, yaxis: b}}, [x, y]) => [a._offset + a.l2p(x), b._offset + b.l2p(y)]",
        [x, y],
    )
    assert [float(part) for part in head.get_attribute("d")[1:-2].split(",")] == pytest.approx(
        pixel, abs=0.02
    )

    person.press("Play")
    page.wait_for_function("document.querySelector('[name=k]').value > 3")
    person.press("Pause")
    assert page.evaluate("window.sent") == 0

    person.press("Iterates")
    page.locator("tr.step").first.click()
    expect(page.locator("tr[aria-current] td").first).to_have_text(
        page.locator("tr.step td").first.inner_text()
    )
    person.press("3D surface")
    assert [trace["type"] for trace in person.traces("surface").values()] == [
        "surface",
        "scatter3d",
        "scatter3d",
    ]
