"""What the scripts share: finding the binary and reading its JSON."""

from __future__ import annotations

import functools
import json
import os
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
LAYOUTS = ["paper", "itab", "uncurried", "closures", "tags", "unboxed"]


@functools.cache
def binary() -> str:
    """The binary that FEATHERSTEP names, or else a fresh release build."""
    if named := os.environ.get("FEATHERSTEP"):
        return named
    subprocess.run(["cargo", "build", "--release", "--quiet", "-p", "featherstep"], cwd=ROOT, check=True)
    return str(ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "featherstep")


def featherstep(*args: str | Path) -> dict[str, Any]:
    """The JSON object that a command prints, whatever its exit code."""
    done = subprocess.run([binary(), *args, "--json"], capture_output=True, encoding="utf-8", check=False)
    if not done.stdout:
        raise SystemExit(f"featherstep {' '.join(map(str, args))}: {done.stderr.strip()}")
    answer: dict[str, Any] = json.loads(done.stdout)
    return answer


def question(source: Path) -> list[str]:
    """The flags for a target whose source says that it is right, but not by Lemma 2."""
    return ["--whole-program"] if "not by Lemma 2" in source.read_text(encoding="utf-8") else []


def conclude(checked: int, failures: list[str]) -> int:
    """Prints the failures and a closing line, and returns the exit code."""
    for failure in failures:
        print(f"FAILED {failure}")
    print(f"{checked - len(failures)} passed, {len(failures)} failed")
    return 1 if failures or not checked else 0
