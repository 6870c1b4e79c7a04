#!/usr/bin/env python3
"""Checks the generic programs of a suite against its expected.csv, under both schemes.

The columns are file, outcome, fg_steps, value and output. An empty cell says nothing. A program
that is `endless` must not end, and one with an `instantiation-cycle` must run by dictionaries.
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


def fg_form(file: Path) -> dict[str, object]:
    with tempfile.NamedTemporaryFile(suffix=".fg") as plain:
        subprocess.run([binary(), "translate", file, "--to", "fg"], stdout=plain, check=True)
        return featherstep("run", plain.name, *FUEL)


def differences(file: Path, row: dict[str, str], scheme: str) -> list[str]:
    report = featherstep("check", file, "--scheme", scheme, *FUEL)
    if report["verdict"] == "rejected":
        message = report["error"]["message"]
        is_cycle = message.endswith("[instantiation-cycle]") and scheme == "monomorphise"
        if is_cycle and featherstep("check", file, *FUEL).get("scheme") == "dictionaries":
            return []
        return [] if row["outcome"] == "rejected" else [message]
    run = report["fg"]
    again = fg_form(file) if scheme == "monomorphise" else run
    has_few_instances = report.get("dictionaries", {}).get("instances", 0) is not None
    found = {"fg_steps": str(run["steps"]), "value": run["value"], "output": report["output"]}
    checks = {
        f"the outcome is {run['outcome']}": run["outcome"] in OUTCOMES.get(row["outcome"], [row["outcome"]]),
        f"the verdict is {report['verdict']}": report["verdict"] == "holds" or run["outcome"] == "out-of-fuel",
        "it is not proved": report["proof"]["status"] == "proved" or not has_few_instances,
        "its FG form runs otherwise": all(again.get(key) == run[key] for key in ("outcome", "steps")),
        **{
            f"{key} is {value!r}, not {row[key]!r}": row.get(key, "") in ("", value)
            for key, value in found.items()
            if key in row
        },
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
    results = [
        (f"{row['file']} by {scheme}", differences(folder / row["file"], row, scheme))
        for row in rows
        for scheme in ("monomorphise", "dictionaries")
    ]
    return conclude(len(results), [f"{name}: {'; '.join(found)}" for name, found in results if found])


if __name__ == "__main__":
    sys.exit(main())
