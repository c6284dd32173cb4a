"""Chromium, and a server of the page on 127.0.0.1, for the tests to drive."""

import base64
import http.client
import io
import os
import shutil
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import lxml.html
import pytest
from werkzeug.datastructures import FileStorage, MultiDict
from werkzeug.test import encode_multipart

_FLAGS = (
    "--headless --disable-gpu --disable-dev-shm-usage --disable-quic --no-first-run "
    "--disable-background-networking --disable-component-update --disable-sync"
)
_DROP = """
const transfer = new DataTransfer();
for (const [name, text] of arguments[0]) {
  transfer.items.add(new File([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))], name));
}
const options = { dataTransfer: transfer, bubbles: true, cancelable: true };
document.querySelector(".drop").dispatchEvent(new DragEvent("drop", options));
"""


def eventually(find):
    """Return what `find` gives once that is true. This guards against a hang, and times nothing."""
    for _ in range(2400):
        if found := find():
            return found
        time.sleep(0.05)
    pytest.fail("it never happened")


class Browser:
    def __init__(self, driver):
        self.driver = driver

    def find(self, selector):
        return eventually(lambda: self.driver.find_elements("css selector", selector))[0]

    def shown(self, selector):
        found = self.driver.find_elements("css selector", selector)
        return [element.text for element in found if element.is_displayed()]

    def press(self, selector, key="\n"):
        self.find(selector).send_keys(key)

    def value_of(self, expression):
        return self.driver.execute_script(f"return {expression}")

    def drop(self, *paths):
        files = [[path.name, base64.b64encode(path.read_bytes()).decode()] for path in paths]
        self.driver.execute_script(_DROP, files)

    def clipboard(self):
        self.driver.execute_cdp_cmd(
            "Browser.grantPermissions", {"permissions": ["clipboardReadWrite"]}
        )
        return self.driver.execute_async_script("navigator.clipboard.readText().then(arguments[0])")

    def resize(self, width):
        metrics = {"width": width, "height": 700, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


@contextmanager
def chromium():
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("Chromium is not installed")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in _FLAGS.split():
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield Browser(driver)


class Answer:
    def __init__(self, path, response):
        self.path, self.status, self.headers = path, response.status, response.headers
        self.text = response.read().decode()

    def all(self, xpath):
        return lxml.html.fromstring(self.text).xpath(xpath)

    def words(self, xpath):
        return " ".join(" ".join(found.text_content() for found in self.all(xpath)).split())


class Server:
    """`exactverify serve`, and a client with no JavaScript."""

    def __init__(self, process, temporary):
        self.process, self.temporary = process, temporary
        self.address = process.stdout.readline().strip()
        self.port = urlsplit(self.address).port

    def ask(self, path, body=None, headers=None):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)) as connection:
            connection.request("GET" if body is None else "POST", path, body, headers or {})
            return Answer(path, connection.getresponse())

    def post(self, path, fields=(), headers=None):
        boundary, body = encode_multipart(MultiDict(fields))
        kind = {"Content-Type": f"multipart/form-data; boundary={boundary}"}
        return self.ask(path, body, kind | (headers or {}))

    def send(self, files, **fields):
        sent = [("file", FileStorage(io.BytesIO(data), name)) for name, data in files.items()]
        return self.post("/", [*sent, *fields.items()])

    def follow(self, answer):
        """Return the page to which an answer leads, once its work has ended."""
        if answer.status != 303:
            return answer
        path = urlsplit(answer.headers["Location"]).path
        return eventually(lambda: (page := self.ask(path)).status != 202 and page)

    def audit(self, files, **fields):
        return self.follow(self.send(files, **fields))

    def files(self):
        return [path.name for path in self.temporary.rglob("*")]


@contextmanager
def serving(temporary):
    """Run a server whose temporary files go to a folder. It must write no error."""
    command = [sys.executable, "-m", "exactverify", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(
        command,
        cwd=Path(__file__).parents[1],
        env=os.environ | {"TMPDIR": str(temporary)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            yield Server(process, temporary)
        finally:
            process.terminate()
        assert process.communicate(timeout=120)[1] == ""
