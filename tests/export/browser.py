"""Just enough of Chromium's DevTools protocol to use a page as a person would."""

import base64
import json
import os
import select
import subprocess
from contextlib import contextmanager

from tests import programs

PATIENCE_S = 120


@contextmanager
def chromium(profile):
    """Yield a browser that is driven through a pair of pipes, so no port is opened."""
    command = [*programs.chromium_command(profile), "--remote-debugging-pipe", "about:blank"]
    # Chromium reads from descriptor 3 and writes to 4.
    with subprocess.Popen(
        ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh", *command],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        bufsize=0,
    ) as process:
        try:
            yield Browser(process)
        finally:
            process.terminate()


class Browser:
    def __init__(self, process):
        self.process, self.unread, self.events, self.sent, self.session = process, b"", [], 0, {}
        target = self.send("Target.createTarget", url="about:blank")
        self.session = self.send("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.send(f"{domain}.enable")

    def send(self, method, **params):
        self.sent += 1
        message = {"id": self.sent, "method": method, "params": params} | self.session
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        reply = self._until(lambda message: message.get("id") == self.sent)
        assert "error" not in reply, reply
        return reply["result"]

    def open(self, path, width=1100, height=1100):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.send("Emulation.setDeviceMetricsOverride", **size)
        self.events.clear()
        self.send("Page.navigate", url=path.as_uri())
        if not self.seen("Page.loadEventFired"):
            self._until(lambda message: message.get("method") == "Page.loadEventFired")

    def seen(self, *methods):
        return [event["params"] for event in self.events if event["method"] in methods]

    def complaints(self):
        return self.seen("Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded")

    def requests(self):
        urls = [event["request"]["url"] for event in self.seen("Network.requestWillBeSent")]
        return [url for url in urls if not url.startswith("data:")]

    def value(self, script):
        reply = self.send(
            "Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def text(self, selector):
        return self.value(f"document.querySelector({json.dumps(selector)}).innerText")

    def centre(self, selector):
        """Return where an element is on the screen."""
        box = self.value(
            f"document.querySelector({json.dumps(selector)}).getBoundingClientRect().toJSON()"
        )
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def drag(self, start, end):
        for kind, (x, y) in (("Pressed", start), ("Moved", end), ("Released", end)):
            self._mouse(f"mouse{kind}", x, y, button="left", clickCount=1)

    def click(self, selector):
        element = f"document.querySelector({json.dumps(selector)})"
        self.value(f"{element}.scrollIntoViewIfNeeded()")
        self._settle()
        self.drag(self.centre(selector), self.centre(selector))

    def scroll(self, point, pixels):
        self._mouse("mouseWheel", *point, deltaX=0, deltaY=pixels)

    def screenshot(self):
        return base64.b64decode(self.send("Page.captureScreenshot")["data"])

    def pdf(self):
        return base64.b64decode(
            self.send("Page.printToPDF", paperWidth=8.27, paperHeight=11.69)["data"]
        )

    def _mouse(self, kind, x, y, **details):
        self.send("Input.dispatchMouseEvent", type=kind, x=x, y=y, **details)
        self._settle()

    def _settle(self):
        self.value("new Promise(go => requestAnimationFrame(() => requestAnimationFrame(go)))")

    def _until(self, is_awaited):
        while True:
            while b"\0" not in self.unread:
                assert select.select([self.process.stdout], [], [], PATIENCE_S)[0], "no answer"
                chunk = os.read(self.process.stdout.fileno(), 1 << 20)
                assert chunk, "Chromium has stopped"
                self.unread += chunk
            raw, _, self.unread = self.unread.partition(b"\0")
            message = json.loads(raw)
            if "method" in message:
                self.events.append(message)
            if is_awaited(message):
                return message
