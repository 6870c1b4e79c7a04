#!/usr/bin/env python3
"""Checks the generic programs of a suite against its expected.csv, and their FG forms against them.

The columns are file, outcome, fg_steps, value and output. An empty cell says nothing. A program
that is `endless` must not end, and one with an `instantiation-cycle` may be refused so or be run.
"""

from __future__ import annotations

import argparse
import csv
import subprocess
import sys
import tempfile
from pathlib import Path

from common import binary, conclude, featherstep

FUEL = ["--fuel", "100000"]
OUTCOMES = {"endless": ["diverge", "out-of-fuel"], "instantiation-cycle": ["value", "panic", "diverge", "out-of-fuel"]}


def differences(file: Path, row: dict[str, str]) -> list[str]:
    report = featherstep("check", file, *FUEL)
    if report["verdict"] == "rejected":
        message = report["error"]["message"]
        reason = "instantiation-cycle" if message.endswith("[instantiation-cycle]") else "rejected"
        return [] if row["outcome"] == reason else [message]
    run = report["fg"]
    with tempfile.NamedTemporaryFile(suffix=".fg") as plain:
        subprocess.run([binary(), "translate", file, "--to", "fg"], stdout=plain, check=True)
        again = featherstep("check", plain.name, *FUEL).get("fg", {})
    found = {"fg_steps": str(run["steps"]), "value": run["value"], "output": report["output"]}
    checks = {
        f"the outcome is {run['outcome']}": run["outcome"] in OUTCOMES.get(row["outcome"], [row["outcome"]]),
        f"the verdict is {report['verdict']}": report["verdict"] == "holds" or run["outcome"] == "out-of-fuel",
        "it is not proved": report["proof"]["status"] == "proved",
        "its FG form runs otherwise": all(again.get(key) == run[key] for key in ("outcome", "steps")),
        **{f"{key} is {value!r}, not {row[key]!r}": row[key] in ("", value) for key, value in found.items()},
    }
    return [complaint for complaint, holds in checks.items() if not holds]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder that holds expected.csv")
    folder = parser.parse_args().folder
    try:
        with (folder / "expected.csv").open(encoding="utf-8-sig", newline="") as table:
            rows = list(csv.DictReader(table))
    except OSError as error:
        parser.error(str(error))
    results = [(row["file"], differences(folder / row["file"], row)) for row in rows]
    return conclude(len(rows), [f"{name}: {'; '.join(found)}" for name, found in results if found])


if __name__ == "__main__":
    sys.exit(main())
