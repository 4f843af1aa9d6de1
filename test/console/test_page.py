"""The pages in a real browser, against a real garage."""

import re
import socket

import pytest

from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from garage_fleet.protocol.requests import RequestState
from support.console import call, garage_with_console, trip_safety_stop
from support.processes import DEADLINE, eventually
from support.scenarios import assert_no_contact, await_request, await_rest, await_status

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=1000 * DEADLINE / 2)

from support.browser import CHROMIUM, chromium  # noqa: E402

pytestmark = [pytest.mark.ros, pytest.mark.skipif(not CHROMIUM, reason="no chromium on the PATH")]

MARKUP = "<b>7</b>"
TOKEN = "0123456789abcdef"
KEEP_TOASTS = """
    window.shownToasts = [];
    new MutationObserver((changes) => {
        for (const { addedNodes } of changes.filter((it) => it.target.id === "toasts"))
            shownToasts.push(...[...addedNodes].map((toast) => toast.textContent));
    }).observe(document, { childList: true, subtree: true });
"""
TAP_AS_A_ROW_GOES = """([x, y]) => new MutationObserver(() => queueMicrotask(() => {
    if (window.tapped) return;
    const target = document.elementFromPoint(x, y);
    target.dispatchEvent(new MouseEvent("click", { bubbles: true, cancelable: true, detail: 1 }));
    window.tapped = target.ariaLabel;
})).observe(document.querySelector("#open-requests"), { childList: true })"""
ALL_CELLS_IN_VIEW = """[...document.querySelectorAll("tbody td")].every((cell) => {
    const { right, bottom } = cell.getBoundingClientRect();
    return right <= innerWidth && bottom <= innerHeight && cell.scrollWidth <= cell.clientWidth;
})"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with garage_with_console(tmp_path_factory.mktemp("page"), auto_confirm=False) as live:
        yield live


@pytest.fixture
def live(shared):
    """Return the shared garage, once what the last test set going has come to rest."""
    await_rest(shared.client)
    return shared


@pytest.fixture
def port():
    """Yield a port that stays reserved. Its socket never listens, so a console can use it too."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


@pytest.fixture
def visit(browser):
    """Open pages. The test fails if one throws, or logs an error that `excused` does not match."""
    pages, errors = [], []

    def open_page(address, *, excused="$^", **options):
        def on_log(message):
            if message.type == "error" and not re.search(excused, message.text):
                errors.append(message.text)

        pages.append(page := browser.new_page(**options))
        page.set_default_timeout(1000 * DEADLINE / 2)
        page.on("console", on_log)
        page.on("pageerror", lambda error: errors.append(error.stack))
        page.add_init_script(KEEP_TOASTS)
        page.goto(address)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert errors == []


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def sprite(page, shuttle):
    return page.locator(f'[data-shuttle="{shuttle}"]')


def await_toast(page, text):
    """Return all that the page has shown. It takes each away within seconds."""
    eventually(lambda: any(text in it for it in page.evaluate("shownToasts")), repr(text))
    return page.evaluate("shownToasts")


def test_an_operator_parks_a_car_and_retrieves_it_by_clicking(live, visit):
    page, board = visit(live.address), visit(f"{live.address}board")
    details = page.locator("#details")
    page.get_by_label("Plate or id").fill(MARKUP)
    button(page, "Park").click()
    expect(board.locator("tbody td")).to_have_text(
        [MARKUP, "Drop-off", re.compile(r"P\d"), "Drive on"]
    )
    button(page, f"Confirm {MARKUP}").click()
    expect(page.locator("#ended-requests")).to_contain_text(f"{MARKUP} parkParked at P")
    await_rest(live.client)

    car = sprite(page, live.client.vehicle(MARKUP).shuttle)
    expect(car.locator(".label")).to_have_text(MARKUP)
    car.click()
    expect(details.get_by_role("heading")).to_have_text(MARKUP)
    assert page.locator("b").count() == 0
    button(details, "Retrieve").click()
    expect(board.locator("tbody td")).to_have_text([MARKUP, "Pick-up", re.compile(r"P\d"), "Ready"])
    button(details, "Confirm").click()
    expect(car).to_have_class(re.compile("unloaded"))
    expect(page.locator("#waits .mark")).to_have_count(2)
    with page.expect_download() as download:
        page.locator("#export").click()
    assert f"retrieve,{MARKUP}" in download.value.path().read_text(encoding="utf-8-sig")
    assert_no_contact(live.client)


def test_the_fleet_is_stopped_with_one_tap_and_resumed_only_on_purpose(live, visit):
    page = visit(live.address, viewport={"width": 360, "height": 700}, has_touch=True)
    expect(page.locator("#mode")).to_have_text("Running")
    page.locator("#throughput").scroll_into_view_if_needed()
    expect(button(page, "Emergency stop")).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.evaluate("document.querySelector('header').style.fontSize = '24px'")
    expect(button(page, "Emergency stop")).to_be_in_viewport(ratio=0.99)
    button(page, "Emergency stop").tap()
    expect(page.locator("#mode")).to_have_text("Stopped")
    await_status(live.client, lambda it: it.mode == "stopped", "our client to hear of it too")
    button(page, "Resume").tap()
    expect(page.get_by_role("dialog")).to_contain_text("nobody is on the floor")
    assert live.client.status().mode == "stopped"
    button(page, "Lift the stop").tap()
    expect(page.locator("#mode")).to_have_text("Running")


def test_it_all_works_by_keyboard(live, visit):
    page = visit(live.address, color_scheme="dark")
    title, keys = page.locator("#details h2"), page.keyboard
    button(page, "Pause").press("Enter")
    expect(button(page, "Resume")).to_be_focused()
    keys.press("/")
    keys.type("CAR3\n")
    expect(title).to_have_text("car3")
    keys.press("Enter")
    expect(button(page, "Retrieve")).to_be_focused()
    keys.press("Enter")
    expect(page.locator("#open-requests")).to_contain_text("the garage is paused")
    button(page, "Cancel car3").press("Enter")
    expect(page.locator("#ended-requests")).to_contain_text("Cancelled")

    for arrow in ["ArrowLeft"] * 6 + ["ArrowUp"] * 6:
        page.locator("#floor").press(arrow)
    expect(title).to_have_text("Lane [0, 0]")
    keys.press("Enter")
    keys.press("Enter")
    expect(page.locator("#floor .closed")).to_have_count(1)
    button(page, "Reopen cell").press("Enter")
    keys.press("Escape")
    expect(title).to_be_hidden()
    button(page, "Resume").press("Enter")
    await_status(live.client, lambda it: (it.mode, it.closed) == ("running", ()), "it to run")


def test_a_refusal_is_shown_and_what_was_typed_is_kept(live, visit):
    page = visit(live.address, excused="status of 409")
    page.get_by_label("Plate or id").fill("car1")
    button(page, "Park").click()
    assert await_toast(page, "Not parked") == ["Not parked: car1 is already parked here"]
    expect(page.get_by_label("Plate or id")).to_have_value("car1")


def test_a_shuffle_is_started_from_the_page(live, visit):
    page = visit(live.address)
    button(page, "Shuffle").click()
    button(page, "Start the shuffle").click()
    expect(page.locator("#ended-requests")).to_contain_text("Shuffle Done")


def test_a_faulted_shuttle_is_seen_and_taken_out_of_the_fleet(live, visit):
    page = visit(live.address)
    trip_safety_stop(live, "s5")
    expect(page.locator("#alerts")).to_contain_text("s5 is faulted: its safety_stop input is set")
    expect(sprite(page, "s5").locator(".badge")).to_be_visible()
    button(page, "Show s5").click()
    button(page, "Restore").click()
    await_toast(page, "s5 is still held: its safety_stop input is set")
    button(page, "Locate…").click()
    button(page, "It is there").click()
    row, col = live.client.vehicle("car5").cell
    await_toast(page, f"s5 is on row {row}, column {col}")
    button(page, "Remove…").click()
    expect(page.get_by_role("dialog")).to_contain_text("car5 leaves the garage with it")
    button(page, "It is off the floor").click()
    expect(sprite(page, "s5")).to_have_count(0)
    expect(page.locator("#alerts")).to_be_empty()


def test_a_shuttle_at_a_port_is_sent_away_or_given_up_only_on_purpose(live, visit):
    page = visit(live.address)
    parking = live.client.park("late")
    await_request(live.client, parking, RequestState.WAITING)
    expect(button(page, "Confirm late")).to_be_visible()
    button(page, "Cancel late").click()
    expect(page.get_by_role("dialog")).to_contain_text("is taken to be empty")
    assert live.client.request(parking).state is RequestState.WAITING
    button(page, "Cancel the request").click()
    await_request(live.client, parking, RequestState.CANCELLED)

    leaving = live.client.leave("s2")
    button(page, "Confirm car2").click()
    expect(page.get_by_role("dialog")).to_contain_text("Has s2 been taken off the floor?")
    assert live.client.request(leaving).state is RequestState.WAITING
    button(page, "It is off the floor").click()
    expect(sprite(page, "s2")).to_have_count(0)


def centre(target):
    box = target.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


@pytest.fixture
def three_waiting(tmp_path):
    """Yield a garage where car4, car8 and car12 wait at ports, with their `requests`."""
    with garage_with_console(tmp_path, auto_confirm=False) as live:
        live.requests = [live.client.retrieve(car) for car in ("car4", "car8", "car12")]
        for request in live.requests:
            await_request(live.client, request, RequestState.WAITING)
        yield live


def test_no_button_moves_under_the_mouse_whatever_the_garage_does(three_waiting, visit):
    live, page = three_waiting, visit(three_waiting.address, excused="status of 503")
    page.get_by_label("Find a car or shuttle").fill("car4")
    page.keyboard.press("Enter")
    button(page, "Confirm car8").hover()
    aim = centre(button(page, "Confirm car8"))
    live.client.confirm(live.requests[0])
    expect(page.locator("#ended-requests")).to_contain_text("car4")
    trip_safety_stop(live, "s5")
    expect(page.locator("#alerts")).to_contain_text("s5 is faulted")
    assert centre(button(page, "Confirm car8")) == aim
    page.mouse.click(*aim)
    await_request(live.client, live.requests[1], RequestState.DONE)
    assert live.client.request(live.requests[2]).state is RequestState.WAITING

    aim = centre(button(page, "Confirm car12"))
    live.kill("manager")
    expect(page.locator("#outage")).to_be_visible()
    assert centre(button(page, "Confirm car12")) == aim
    page.close()


def test_a_finger_never_confirms_the_car_that_has_just_slid_under_it(three_waiting, visit):
    live = three_waiting
    page = visit(live.address, viewport={"width": 390, "height": 1200}, has_touch=True)
    aim = centre(button(page, "Confirm car8"))
    page.evaluate(TAP_AS_A_ROW_GOES, aim)
    live.client.confirm(live.requests[0])
    eventually(lambda: page.evaluate("window.tapped"), "the ended row to go")
    assert page.evaluate("tapped") == "Confirm car12"
    button(page, "Confirm car8").tap()
    await_request(live.client, live.requests[1], RequestState.DONE)
    assert live.client.request(live.requests[2]).state is RequestState.WAITING
    page.close()


def test_a_key_meant_for_pause_does_not_lift_somebody_elses_pause(live, visit):
    page = visit(live.address)
    expect(page.locator("#mode")).to_have_text("Running")
    button(page, "Pause").focus()
    call(live, "/api/pause", {})
    expect(button(page, "Resume")).to_be_visible()
    is_focused = button(page, "Resume").evaluate("it => it === document.activeElement")
    call(live, "/api/resume", {})
    assert not is_focused


def test_the_board_shows_each_of_forty_drivers_their_whole_plate(tmp_path, visit):
    plates = [f"M-AB {4700 + number}" for number in range(39)] + ["W" * 64]
    with garage_with_console(tmp_path, Garage.filled(Floor.standard(9, 9), 0)) as live:
        call(live, "/api/pause", {})
        board = visit(f"{live.address}board")
        for plate in plates:
            live.client.park(plate)
        expect(board.locator("tbody bdi")).to_have_text(plates)
        for width, height in ((1920, 1080), (1280, 720), (1080, 1920)):
            board.set_viewport_size({"width": width, "height": height})
            eventually(lambda: board.evaluate(ALL_CELLS_IN_VIEW), "the board to fit", 20.0)
        board.close()


def test_a_waiting_car_shows_its_route_and_whom_it_waits_for(tmp_path, visit):
    with garage_with_console(
        tmp_path, speed=0.05
    ) as live:  # So that the first move takes a minute.
        page = visit(live.address)
        live.client.retrieve("car3")
        status = await_status(live.client, lambda it: it.shuttles[2].waits_for, "s3 to wait")
        awaited = status.shuttles[2].waits_for
        sprite(page, "s3").click()
        expect(page.locator("#details")).to_contain_text(re.compile(rf"Waits for{awaited}(?!\d)"))
        expect(page.locator("#open-requests")).to_contain_text(re.compile(r"to P\d, in \d+ s"))
        expect(sprite(page, awaited)).to_have_class(re.compile("awaited"))
        expect(page.locator(".route.selected polyline")).to_have_attribute(
            "points", re.compile(" ")
        )
        # It is seen to move long before it reaches the next cell.
        start = sprite(page, awaited).get_attribute("transform")
        expect(sprite(page, awaited)).not_to_have_attribute("transform", start)
        page.close()


def test_the_page_says_what_is_down_and_comes_back_by_itself(tmp_path, visit, port):
    with garage_with_console(tmp_path, console_port=port) as live:
        page = visit(live.address, excused="ERR_CONNECTION|ERR_EMPTY|WebSocket|status of 503")
        outage, mode = page.locator("#outage"), page.locator("#mode")
        expect(mode).to_have_text("Running")
        live.kill("manager")
        expect(outage).to_contain_text("The garage is not answering")
        expect(mode).to_have_text("Unknown")
        assert call(live, "/api/state").status == 503
        live.kill("console")
        expect(outage).to_contain_text("No link to the console")
        button(page, "Emergency stop").click()
        await_toast(page, "The emergency stop is NOT confirmed")

        live.start("manager")
        await_request(live.client, live.client.retrieve("car2"), RequestState.DONE)
        live.start("console")
        expect(page.locator("#ended-requests")).to_contain_text("car2")
        expect(outage).to_be_hidden()
        page.close()


def test_the_page_asks_for_the_token_of_a_locked_console(tmp_path, visit, monkeypatch):
    monkeypatch.setenv("GARAGE_FLEET_TOKEN", TOKEN)
    with garage_with_console(tmp_path, token=TOKEN) as live:
        page = visit(live.address, excused="status of 401")
        for attempt, title in (("wrong", "needs its token"), (TOKEN, "was refused")):
            expect(page.get_by_role("dialog")).to_contain_text(title)
            assert page.locator(".shuttle").count() == 0
            page.get_by_label("Token", exact=True).fill(attempt)
            button(page, "Connect").click()
        expect(page.locator(".shuttle")).to_have_count(16)
        button(page, "Pause").click()
        expect(page.locator("#mode")).to_have_text("Paused")
        page.close()
