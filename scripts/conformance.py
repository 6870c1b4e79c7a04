#!/usr/bin/env python3
"""Checks the programs of a conformance suite against its expected.csv.

The columns are file, language, outcome, fg_steps, tl_steps, value and output. An empty cell says
nothing, except that the output of an extended program is always compared.
"""

from __future__ import annotations

import argparse
import csv
import sys
from pathlib import Path

from common import conclude, featherstep


def differences(folder: Path, row: dict[str, str]) -> list[str]:
    report = featherstep("check", folder / row["file"])
    if report["verdict"] == "rejected":
        return [] if row["outcome"] == "rejected" else [f"rejected: {report['error']['message']}"]
    found = {
        "verdict": report["verdict"],
        "language": report["language"],
        "outcome": report["fg"]["outcome"],
        "tl_outcome": report["tl"]["outcome"],
        "fg_steps": str(report["fg"]["steps"]),
        "tl_steps": str(report["tl"]["steps"]),
        "value": report["fg"]["value"],
        "output": report["output"],
    }
    wanted = {**row, "verdict": "holds", "tl_outcome": row["outcome"]}
    compared = [key for key in found if wanted[key] or (key == "output" and row["language"] == "extended")]
    return [f"{key} is {found[key]!r}, not {wanted[key]!r}" for key in compared if found[key] != wanted[key]]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder that holds expected.csv")
    folder = parser.parse_args().folder
    try:
        with (folder / "expected.csv").open(encoding="utf-8-sig", newline="") as table:
            rows = list(csv.DictReader(table))
    except OSError as error:
        parser.error(str(error))
    results = [(row["file"], differences(folder, row)) for row in rows]
    return conclude(len(rows), [f"{name}: {'; '.join(found)}" for name, found in results if found])


if __name__ == "__main__":
    sys.exit(main())
