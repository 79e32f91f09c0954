"""The explorers' view, worked with a real mouse, finger and keyboard."""

import ast

import lab
import numpy as np
import pytest
from playwright.sync_api import expect

import armalab as al


@pytest.fixture
def show(page, address, folder):
    def show(call, interface="lab"):
        lab.run_cells(page, address, folder, f"e = {call}\ne", "e.values", interface=interface)
        lab.explorers(page).locator(".marks path").first.wait_for(state="attached")
        lab.explorers(page).scroll_into_view_if_needed()
        return lab.explorers(page)

    return show


def run(page, source):
    """Run this in the last cell, and return its output area."""
    cell = page.locator(".jp-CodeCell").nth(2)
    cell.locator(".cm-content").fill(source)
    page.keyboard.press("Control+Enter")
    return cell.locator(".jp-OutputArea")


def in_python(explorer):
    lab.settle(explorer)
    token = str(np.random.default_rng().random())
    output = run(explorer.page, f"print(({token!r}, e.values))")
    expect(output).to_contain_text(token)
    explorer.scroll_into_view_if_needed()
    return ast.literal_eval(output.inner_text().strip().splitlines()[-1])[1]


def place(explorer, panel, x, y):
    """Where a point lies on the screen, read from the ticks as a person would."""
    ticks = explorer.locator(".panel").nth(panel).locator(".plot > svg > g:first-child > text")
    found = ticks.evaluate_all(
        """texts => texts.map(text => {
            const at = new DOMPoint(+text.getAttribute('x'), +text.getAttribute('y')).matrixTransform(text.getScreenCTM());
            return [text.getAttribute('text-anchor'), parseFloat(text.textContent.replace('−', '-')), at.x, at.y];
        }).filter(tick => !isNaN(tick[1]))"""
    )
    across, up = (np.array([tick[1:] for tick in found if tick[0] == anchor]) for anchor in ("middle", "end"))
    return np.polyval(np.polyfit(across[:, 0], across[:, 1], 1), x), np.polyval(
        np.polyfit(up[:, 0], up[:, 2], 1), y
    )


@pytest.mark.parametrize("interface", ["lab", "notebook"])
def test_mouse_keys_typing_and_touch_all_reach_python(show, page, interface):
    explorer = show("al.explore.ar2_triangle()", interface)
    point, typed = explorer.locator("[data-handle='phi1 phi2']"), explorer.get_by_label("φ₂, typed")
    lab.drag(point, place(explorer, 0, 1, -0.5))
    assert in_python(explorer) == {"phi1": 1, "phi2": -0.5, "seed": 1}
    expect(typed).to_have_value("−0.50")
    expect(explorer.get_by_role("status")).to_contain_text("Complex roots of modulus 1.41")

    root = explorer.locator("[data-handle='phi:1']")
    assert lab.centre(root) == pytest.approx(place(explorer, 1, 1, -1), abs=1)
    lab.drag(root, place(explorer, 1, -1.5, 1), place(explorer, 1, -2, 0.05))
    assert in_python(explorer) == {"phi1": -1, "phi2": -0.25, "seed": 1}
    assert lab.centre(point) == pytest.approx(place(explorer, 0, -1, -0.25), abs=1)

    root.focus()
    for _ in range(4):
        page.keyboard.press("ArrowLeft")
        lab.settle(explorer)
    values = in_python(explorer)
    assert al.ARMA([values["phi1"], values["phi2"]]).ar_roots == pytest.approx([-2, -2.4], abs=0.03)

    explorer.get_by_role("button", name="Reset").click()
    lab.settle(explorer)
    point.press("ArrowDown")
    explorer.get_by_role("slider", name="φ₁").press("ArrowUp")
    explorer.get_by_role("button", name="New shocks").dblclick()
    assert in_python(explorer) == {"phi1": 0.55, "phi2": 0.25, "seed": 3}

    for words, wanted, notice in ("-0,123", -0.123, ""), ("7", 1.2, "−1.2 to 1.2"), ("a", 1.2, "a number"):
        typed.fill(words)
        typed.press("Enter")
        assert in_python(explorer)["phi2"] == wanted
        expect(explorer.get_by_role("alert", include_hidden=True)).to_contain_text(notice)

    finger = page.context.new_cdp_session(page)
    stroke = np.linspace(lab.centre(point), place(explorer, 0, -0.5, -0.8), 6).tolist()
    for kind, (x, y) in zip(["touchStart"] + ["touchMove"] * 5, stroke):
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert in_python(explorer) == {"phi1": -0.5, "phi2": -0.8, "seed": 3}


def test_hovering_full_screen_and_a_phone(show, page):
    explorer = show("al.explore.arma(0.7, [])")
    page.mouse.move(*place(explorer, 2, 2.1, 0.4))
    expect(explorer.locator(".readout text")).to_have_text("(2, 0.49)")

    explorer.get_by_role("button", name="Full screen").click()
    expect(explorer.get_by_role("button", name="Leave full screen")).to_be_visible()
    page.wait_for_function(
        "() => document.querySelector('.armalab-explorer .marks').getAttribute('height') > 130"
    )
    lab.drag(explorer.locator("[data-handle='phi:0']"), place(explorer, 1, -2, 0))
    explorer.get_by_role("button", name="Leave full screen").click()
    assert in_python(explorer)["phi1"] == pytest.approx(-0.5, abs=0.01)

    page.keyboard.press("Control+b")
    page.set_viewport_size({"width": 390, "height": 800})
    expect(explorer).to_have_class("armalab-explorer narrow")
    assert explorer.evaluate("root => root.scrollWidth <= root.clientWidth + 1")


def test_a_quick_stroke_draws_every_year(show):
    explorer = show("al.explore.draw_your_forecast()")
    mouse = explorer.page.mouse
    mouse.move(*place(explorer, 0, 1000.6, 1000))
    mouse.down()
    mouse.move(*place(explorer, 0, 1015.4, 1200))
    mouse.up()
    lab.settle(explorer)
    output = run(
        explorer.page, "print(*(round(e.values['sketches']['Nile'][y]) for y in range(1001, 1016)), '!')"
    )
    expect(output).to_contain_text("!")
    drawn = [int(word) for word in output.inner_text().split()[-16:-1]]
    assert drawn == pytest.approx(np.interp(range(1001, 1016), [1000.6, 1015.4], [1000, 1200]), abs=9)


def test_a_drag_builds_no_queue_and_the_handle_does_not_wait(show, page):
    lab.slow_down(page, 200)
    explorer = show("al.explore.likelihood_surface()")
    point, end = explorer.locator("[data-handle]"), place(explorer, 0, 0.74, 0.32)
    # All in one go, so that no reply can come between them.
    page.mouse.move(*lab.centre(point))
    page.mouse.down()
    seen = explorer.evaluate(
        """(root, [x, y]) => {
            const handle = root.querySelector('[data-handle]');
            window.drawn = 0;
            new MutationObserver(() => window.drawn++).observe(root.querySelector('.caption'), {childList: true});
            for (let i = 100; i >= 0; i--)
                handle.dispatchEvent(new PointerEvent('pointermove', {clientX: x - i, clientY: y, bubbles: true}));
            const box = handle.getBoundingClientRect();
            return [box.x + box.width / 2, box.y + box.height / 2];
        }""",
        end,
    )
    page.mouse.up()
    assert seen == pytest.approx(end, abs=1)
    assert in_python(explorer) == {"phi": 0.74, "theta": 0.32}
    assert page.evaluate("window.drawn") == 2


def test_a_failing_frame_and_a_lost_kernel_leave_the_picture_and_say_so(show, page):
    explorer = show("al.explore.ar1()")
    slider, notice, before = (
        explorer.get_by_role("slider"),
        explorer.locator(".notice"),
        lab.picture(explorer),
    )
    expect(run(page, "e._draw = lambda *_, **__: 1 / 0; print('broken')")).to_contain_text("broken")
    slider.press("ArrowLeft")
    expect(notice).to_contain_text("ZeroDivisionError: division by zero")
    expect(explorer.get_by_label("φ, typed")).to_have_value("0.80")

    run(page, "import os; os._exit(1)")
    page.get_by_role("button", name="Ok").click()
    slider.press("ArrowLeft")
    expect(notice).to_contain_text("Python has not answered")
    assert lab.picture(explorer) == before
