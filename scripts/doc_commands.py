#!/usr/bin/env python3
"""Runs the `console` blocks of the README and docs/, and compares what they print.

A line of `…` stands for any lines, and a line that ends in `…` for any ending. Commands run in the
checkout, and write only to scratch/, which is emptied for each page.
"""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from common import ROOT, binary, conclude

BLOCK = re.compile(r"^```console\n(.*?)^```", re.MULTILINE | re.DOTALL)
SCRATCH = ROOT / "scratch"


def matches(shown: list[str], printed: str) -> bool:
    patterns = [r"(?:.*\n)*?" if line == "…" else re.sub("…$", ".*", re.escape(line)) + "\n" for line in shown]
    return re.fullmatch("".join(patterns), printed) is not None


def failure(entry: str) -> str | None:
    """Runs one command with its expected output. A command with no output shown must succeed."""
    command, *shown = entry.rstrip("\n").split("\n")
    path = f"{Path(binary()).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-c", command],
        cwd=ROOT,
        env={**os.environ, "PATH": path},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    is_right = matches(shown, done.stdout) if shown else done.returncode == 0
    return None if is_right else f"{command}\n{done.stdout}{done.stderr}"


def main() -> int:
    if SCRATCH.exists():
        raise SystemExit(f"{SCRATCH} exists and would be emptied; move it away first")
    results = []
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        SCRATCH.mkdir()
        try:
            for block in BLOCK.findall(page.read_text(encoding="utf-8")):
                results += [failure(entry) for entry in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]]
        finally:
            shutil.rmtree(SCRATCH)
    return conclude(len(results), [result for result in results if result])


if __name__ == "__main__":
    sys.exit(main())
