"""Runs Seamscope: its window, and the check that fills the panel."""

import json
import shutil
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .meshes import Origins
from .selection import Sent


@dataclass
class Session:
    folder: Path = field(default_factory=lambda: Path(tempfile.mkdtemp(prefix="seamscope-")))
    window: subprocess.Popen[bytes] | None = None
    check: subprocess.Popen[bytes] | None = None
    origins: list[Origins] = field(default_factory=list)
    findings: list[dict[str, Any]] = field(default_factory=list)
    status: str = ""

    def show(self, program: str, sent: Sent) -> None:
        """An open window reloads the files by itself."""
        command = [program, *sent.arguments]
        if self.window and self.window.poll() is None and self.window.args == command:
            return
        if self.window:
            self.window.terminate()
            self.window.wait()
        self.window = subprocess.Popen(command)

    def start_check(self, program: str, sent: Sent) -> None:
        self.stop_check()
        self.origins, self.findings, self.status = sent.origins, [], "Checking…"
        with open(self.folder / "report.json", "wb") as report:
            command = [program, "check", "--json", "--all-faces", *sent.arguments]
            self.check = subprocess.Popen(command, stdout=report, stderr=subprocess.DEVNULL)

    def stop_check(self) -> None:
        if self.check:
            self.check.kill()
            self.check.wait()
        self.check = None

    def collect(self) -> bool:
        """Takes the check's result if it is there. Returns whether nothing is left to wait for."""
        if not self.check or self.check.poll() is None:
            return not self.check
        self.check = None
        try:
            asset = json.loads((self.folder / "report.json").read_bytes())["assets"][0]
        except (ValueError, LookupError):
            asset = {"error": "Seamscope gave no report. It may be older than this extension."}
        self.findings = [own for own in asset.get("findings", []) if own["severity"] != "info"]
        if "error" in asset or self.findings:
            self.status = asset.get("error", "")
        else:
            skipped = [finding["message"] for finding in asset["findings"] if finding["code"] == "not-checked"]
            verdict = "No problems found." if asset["maps"] else "Not checked: no normal map was found."
            self.status = " ".join(skipped) or verdict
        return True


_session: Session | None = None


def current() -> Session | None:
    return _session


def session() -> Session:
    global _session
    _session = _session or Session()
    return _session


def forget() -> None:
    global _session
    if _session:
        _session.stop_check()
        if not _session.window or _session.window.poll() is not None:
            shutil.rmtree(_session.folder, ignore_errors=True)
    _session = None
