"""Follow a page of the manual as its reader would.

Its blocks run in order, as they stand. Only the program's path and the server's port are changed.
"""

import csv
import json
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import unittest
import urllib.request
from pathlib import Path
from unittest import mock

from test_sparqlwrapper import TIMEOUT_SECONDS, required_path, wait_for_address

ROOT = Path(__file__).resolve().parents[2]
ADDRESS = "http://127.0.0.1:7878/"
# A block of code, perhaps to be saved; or a row of a table that says what to type into the sheet.
STEP = re.compile(
    r"(?:Save this as `(?P<file>[^`]+)`:\n\n)?```(?P<language>\w+)\n(?P<code>.*?)```"
    r"|^\| (?P<title>[^|]+) \| `(?P<column>\w+)` \| `(?P<cell>[^`]+)` \|$",
    re.DOTALL | re.MULTILINE,
)


class Walkthrough(unittest.TestCase):
    @classmethod
    def follow(cls, page, files, copy):
        """Copy the repository's folder `files` to `copy` in a new folder, and work there."""
        cls.page = (ROOT / "docs" / page).read_text(encoding="utf-8")
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        shutil.copytree(ROOT / files, cls.folder / copy, dirs_exist_ok=True)
        environment = {"no_proxy": "*", "PLACEGRAPH_CONTEXTS": str(cls.folder / "contexts")}
        cls.enterClassContext(mock.patch.dict(os.environ, environment))
        cls.runs, cls.notebook = {}, {}
        for step in STEP.finditer(cls.page):
            if step["title"]:
                cls.type_into_sheet(step["title"], step["column"], step["cell"])
            elif step["file"]:
                (cls.folder / step["file"]).write_text(step["code"], encoding="utf-8")
            elif step["language"] == "python":
                exec(step["code"].replace(ADDRESS, cls.address), cls.notebook)
            else:
                for line in step["code"].splitlines():
                    cls.enter(line)

    @classmethod
    def sheet(cls):
        with (cls.folder / "review.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    @classmethod
    def type_into_sheet(cls, title, column, cell):
        rows = cls.sheet()
        (row,) = (row for row in rows if row["title"] == title)
        row[column] = cell
        with (cls.folder / "review.csv").open("w", encoding="utf-8-sig", newline="") as file:
            writer = csv.DictWriter(file, list(row))
            writer.writeheader()
            writer.writerows(rows)

    @classmethod
    def enter(cls, line):
        program, *arguments = shlex.split(line)
        assert program == "placegraph", line
        command = [required_path("PLACEGRAPH_BIN").resolve(), *arguments]
        options = {"cwd": cls.folder, "encoding": "utf-8"}
        if arguments[0] == "serve":
            command += ["--bind", "127.0.0.1:0"]
            server = subprocess.Popen(command, stderr=subprocess.PIPE, **options)
            cls.addClassCleanup(server.wait)
            cls.addClassCleanup(server.kill)
            cls.address = wait_for_address(server)
        else:
            cls.runs[line] = subprocess.run(
                command, capture_output=True, timeout=TIMEOUT_SECONDS, check=False, **options
            )

    def output(self, words):
        (run,) = (run for line, run in self.runs.items() if words in line)
        return run.stdout

    def document(self, name):
        return json.loads((self.folder / name).read_text(encoding="utf-8"))

    def get(self, path):
        request = urllib.request.Request(self.address + path, headers={"Accept": "text/html, */*"})
        with urllib.request.urlopen(request, timeout=TIMEOUT_SECONDS) as response:
            return response.read()
