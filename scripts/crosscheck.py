#!/usr/bin/env python3
"""Runs programs under the Go compiler, and compares acceptance, output and panics with ours.

A core main of the form `_ = e` is changed to print e, for both. Where FG and Go rightly differ
(docs/languages.md), the program is listed apart and does not fail the run. This takes each text as it is
written, ill-typed and endless ones too. `featherstep compare --with go` does generated programs.
"""

from __future__ import annotations

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from common import ROOT, conclude, featherstep

# Go has no tail calls, so with a small stack a loop soon overflows it.
SMALL_STACK = 'package main\nimport "runtime/debug"\nvar _ = debug.SetMaxStack(32 << 20)\n'
SECONDS = 20
SHOWN = 1 << 20
PLAIN_MAIN = re.compile(r"func\s+main\s*\(\)\s*\{\s*_\s*=(?P<e>.*?);?\s*\}[;\s]*\Z", re.DOTALL)
UNUSED = re.compile(r"declared (but|and) not used|imported and not used")
PANICS = ("panic: interface conversion", "panic: runtime error: integer divide by zero")


@dataclass(frozen=True)
class Result:
    outcome: str
    output: str = ""
    complaint: str = ""


def as_go(text: str) -> str:
    """The program with the package clause and the import that FG tools let it leave out."""
    code = re.sub(r"//.*", "", text)
    needs_import = re.search(r"\bfmt\.", code) and not re.search(r'"fmt"', code)
    body = re.sub(r"^[ \t]*package\s+main\b[ \t]*;?", "", text, count=1, flags=re.MULTILINE)
    return "package main;" + (' import "fmt";' if needs_import else "") + body


def under_go(text: str, folder: Path) -> Result:
    (folder / "main.go").write_text(as_go(text), encoding="utf-8")
    (folder / "stack.go").write_text(SMALL_STACK, encoding="utf-8")
    build = ["go", "build", "-o", "program", "main.go", "stack.go"]
    built = subprocess.run(build, cwd=folder, capture_output=True, encoding="utf-8", check=False)
    if built.returncode:
        return Result("rejected", complaint=built.stderr.strip())
    try:
        done = subprocess.run([folder / "program"], capture_output=True, timeout=SECONDS, check=False)
    except subprocess.TimeoutExpired:
        return Result("still running")
    output, complaint = done.stdout.decode(errors="replace"), done.stderr.decode(errors="replace")
    if done.returncode == 0:
        return Result("value", output if len(output) <= SHOWN else output[:SHOWN] + "…")
    if complaint.startswith(PANICS):
        return Result("panic", output)
    return Result("diverge" if "stack overflow" in complaint else "crash", output, complaint[:200])


def under_featherstep(path: Path) -> Result:
    run = featherstep("run", path)
    if "error" in run:
        return Result("rejected", complaint=run["error"]["message"])
    return Result(run["outcome"], run["output"])


def known_difference(ours: Result, go: Result) -> str | None:
    if ours.outcome == "out-of-fuel":
        return "featherstep ran out of fuel"
    if go.outcome == "rejected" and all(UNUSED.search(line) for line in go.complaint.splitlines()[1:]):
        return "Go refuses an unused variable or import"
    if ours.complaint.endswith("[unsupported]"):
        return "outside FG"
    if ours.complaint.endswith(", not 0 [t-literal]"):
        return "FG has no zero values"
    return None


def compare(path: Path) -> tuple[str, str] | None:
    """None if the two agree. Otherwise `known` or `failed`, and how they differ."""
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        printing = folder / "printing.fg"
        printing.write_text(PLAIN_MAIN.sub(r'func main() { fmt.Printf("%#v", \g<e>) }\n', text), encoding="utf-8")
        # If the change broke a main of several statements, the program is taken as it is.
        if (ours := under_featherstep(printing)).outcome == "rejected":
            ours = under_featherstep(path)
        else:
            text = printing.read_text(encoding="utf-8")
        go = under_go(text, folder)
    if (ours.outcome, ours.output) == (go.outcome, go.output):
        return None
    if why := known_difference(ours, go):
        return "known", f"{path}: {why}"
    return "failed", f"{path}: ours {ours}, Go's {go}"[:1000]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, default=[ROOT / "corpus/programs"], help="files and folders")
    args = parser.parse_args()
    if not shutil.which("go"):
        parser.error("the go command is missing; the judge is Go 1.26")
    if missing := [path for path in args.paths if not path.exists()]:
        parser.error(f"{missing[0]} does not exist")
    files = [path for path in args.paths if path.is_file()]
    files += sorted(file for path in args.paths for file in path.rglob("*") if file.suffix in {".fg", ".go"})
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        differences = [found for found in pool.map(compare, files) if found]
    known = [how for kind, how in differences if kind == "known"]
    for how in known:
        print(f"not compared: {how}")
    return conclude(len(files) - len(known), [how for kind, how in differences if kind == "failed"])


if __name__ == "__main__":
    sys.exit(main())
