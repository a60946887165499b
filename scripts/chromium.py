"""Headless Chromium, driven over a pipe, for the tests and the benchmark of the report's page."""

import json
import os
import select
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

_SWITCHES = [
    "--headless",
    "--remote-debugging-pipe",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-default-apps",
    "--disable-extensions",
    "--disable-sync",
    "--no-first-run",
    "--no-pings",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    *["--no-sandbox"] * (os.geteuid() == 0),  # Chromium has no sandbox for root.
]
_PATIENCE = 240  # s


class Tab:
    """One tab, spoken to in the DevTools protocol. `events` are those since a page was opened."""

    def __init__(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdin
        assert process.stdout
        self.commands, self.replies = process.stdin, process.stdout.fileno()
        self.unread, self.count = b"", 0
        self.session: dict[str, str] = {}
        self.events: list[dict[str, Any]] = []
        target = self.ask("Target.createTarget", url="about:blank")
        self.session = self.ask("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.ask(f"{domain}.enable")

    def _receive(self) -> dict[str, Any]:
        while b"\0" not in self.unread:
            is_ready = select.select([self.replies], [], [], _PATIENCE)[0]
            if not (more := os.read(self.replies, 2**20) if is_ready else b""):
                raise RuntimeError("Chromium does not answer.")
            self.unread += more
        text, _, self.unread = self.unread.partition(b"\0")
        message: dict[str, Any] = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message

    def ask(self, method: str, **params: Any) -> Any:
        self.count += 1
        message = {"id": self.count, "method": method, "params": params, **self.session}
        self.commands.write(json.dumps(message).encode() + b"\0")
        self.commands.flush()
        while (reply := self._receive()).get("id") != self.count:
            continue
        if "error" in reply:
            raise RuntimeError(f"{method}: {reply['error']}")
        return reply["result"]

    def seen(self, method: str) -> list[dict[str, Any]]:
        return [event["params"] for event in self.events if event["method"] == method]

    def open(self, page: Path, width: int, height: int = 900) -> None:
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.ask("Emulation.setDeviceMetricsOverride", **size)
        for address in ("about:blank", page.absolute().as_uri()):
            self.events.clear()
            self.ask("Page.navigate", url=address)
            while not self.seen("Page.loadEventFired"):
                self._receive()

    def evaluate(self, script: str) -> Any:
        found = self.ask(
            "Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True
        )
        if "exceptionDetails" in found:
            raise RuntimeError(found["exceptionDetails"])
        return found["result"].get("value")

    @property
    def requests(self) -> list[str]:
        """Every address that was asked for, but for pictures held in the page."""
        sent = (event["request"]["url"] for event in self.seen("Network.requestWillBeSent"))
        return [address for address in sent if not address.startswith("data:")]

    @property
    def complaints(self) -> list[dict[str, Any]]:
        """All that the console shows, and the loads that failed."""
        kinds = ("Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown")
        return [event for kind in (*kinds, "Network.loadingFailed") for event in self.seen(kind)]


@contextmanager
def chromium(program: str = "chromium") -> Iterator[Tab]:
    """A tab of a browser with an empty profile, which can resolve no host."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        # Chromium reads commands from descriptor 3, and answers on 4.
        rewired = ["sh", "-c", 'exec "$@" 3<&0 4>&1 0</dev/null 1>&2', "sh"]
        command = [*rewired, program, *_SWITCHES, f"--user-data-dir={profile}"]
        pipe = subprocess.PIPE
        with subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
        ) as process:
            try:
                yield Tab(process)
            finally:
                process.terminate()
