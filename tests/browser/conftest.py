"""Pages in the Chromium on PATH. Any error on the console, or request beyond this machine, fails the test."""

import shutil

import pytest

_QUIET = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
# MLflow's page always asks this, and a server without accounts answers 404.
_WHO_IS_LOGGED_IN = "/mlflow/users/current"
_LATE_LAYOUT = "ResizeObserver loop"  # MLflow's plots pass on this notice of the browser's as an error


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if program is None:
        pytest.skip("needs chromium on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=_QUIET.split(), timeout=0)


@pytest.fixture
def visit(browser):
    """Opens a file, or an address of a server that the test began. A file may load others from a `folder`."""
    context, faults = browser.new_context(has_touch=True), []
    context.set_default_timeout(300_000)  # only a hung page comes near it

    def visit(address, width=1100, folder=None):
        own = "/".join(address.split("/")[:3]) + "/" if address.startswith("http") else folder or address

        def refuse(route):
            faults.append(f"asked for {route.request.url}")
            route.abort()

        def note(message):
            is_harmless = message.location["url"].endswith(_WHO_IS_LOGGED_IN) or _LATE_LAYOUT in message.text
            if message.type == "error" and not is_harmless:
                faults.append(f"{message.text} {message.location['url']}")

        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.route(lambda url: not url.startswith(own), refuse)
        page.on("console", note)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(address)
        return page

    yield visit
    context.close()
    assert not faults, "\n".join(faults)
