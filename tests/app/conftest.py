import os
import re
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

# Long enough for a busy machine to compile an engine. No test waits for it to pass.
PATIENCE_MS = 300_000


@contextmanager
def running_app(folder, *flags):
    """`hayari app` in its own process, with `folder` as its working and temporary folder."""
    command = [sys.executable, "-m", "hayari", "app", "--no-browser", *flags]
    environment = os.environ | {"TMPDIR": str(folder), "PYTHONUTF8": "1"}
    with subprocess.Popen(
        command, cwd=folder, env=environment, stderr=subprocess.PIPE, encoding="utf-8"
    ) as process:
        try:
            said = process.stderr.readline()
            address = re.search(r"http://127\.0\.0\.1:\d+", said)
            assert address, said
            yield address[0]
        finally:
            process.terminate()
            log = process.communicate()[1]
    assert "Traceback" not in log, log


@pytest.fixture(scope="session")
def app_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("app")


@pytest.fixture(scope="session")
def address(app_folder):
    with running_app(app_folder, "--lang", "en") as address:
        yield address


@pytest.fixture
def japanese_address(tmp_path):
    with running_app(tmp_path, "--lang", "ja") as address:
        yield address


class User:
    """Acts on the page by the words that a person sees."""

    def __init__(self, page):
        self.page = page
        self.result = page.locator("#result")
        self.problem = page.get_by_role("alert")
        self.command = page.locator(".command")

    def press(self, name):
        self.page.get_by_role("button", name=name).click()

    def unfold(self, title):
        self.page.locator("summary", has_text=title).click()

    def box(self, label):
        return self.page.get_by_role("textbox", name=label)

    def slider(self, label):
        return self.page.get_by_role("slider", name=label)

    def menu(self, label):
        return self.page.get_by_role("combobox", name=label)

    def type(self, label, text):
        self.box(label).fill(text)
        self.box(label).blur()

    def upload(self, name, content):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.page.locator("input[type=file]").set_input_files(file)

    def download(self, label):
        """Save a download in the working folder, and return its name."""
        with self.page.expect_download() as coming:
            self.press(label)
        coming.value.save_as(coming.value.suggested_filename)
        return coming.value.suggested_filename

    def sees(self, text):
        expect(self.result).to_contain_text(text)

    def fits_the_screen(self):
        return self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.fixture
def user(page, address):
    """On the open page. Afterwards, no script may have failed and no request have left."""
    expect.set_options(timeout=PATIENCE_MS)
    page.set_default_timeout(PATIENCE_MS)
    faults, urls = [], []
    page.on("pageerror", faults.append)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda request: urls.append(request.url))
    page.on("websocket", lambda socket: urls.append(socket.url.replace("ws:", "http:")))
    page.goto(address)
    yield User(page)
    expect.set_options(timeout=None)
    assert faults == []
    assert [url for url in urls if not url.startswith((address, "blob:", "data:"))] == []
