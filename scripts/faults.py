#!/usr/bin/env python3
"""Measures the search on each planted fault, and prints a Markdown table.

It fails unless every fault falls within 200 programs on nine seeds of ten, and always shrinks to
12 lines or fewer. A fault that needs generics has 1,000 programs.
"""

from __future__ import annotations

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass

from common import binary, conclude, featherstep

PROGRAMS = 200
GENERIC_PROGRAMS = 1000
LINES = 12


@dataclass(frozen=True)
class Find:
    programs: int
    seconds: float
    lines: int
    in_time: bool


def first_counterexample(fault: str, seed: int) -> Find | None:
    with tempfile.TemporaryDirectory() as out:
        start = time.perf_counter()
        result = featherstep("search", "--fault", fault, "--seed", str(seed), "--count", "5000", "--out", out)
        seconds = time.perf_counter() - start
    limit = GENERIC_PROGRAMS if result["job"].get("generics") else PROGRAMS
    finds = (
        Find(found["number"] + 1, seconds, found["lines"], found["number"] < limit) for found in result["findings"]
    )
    return next(finds, None)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="try the seeds from 1 to this one")
    seeds = range(1, parser.parse_args().seeds + 1)
    faults = [line.split(maxsplit=2) for line in subprocess.check_output([binary(), "faults"], text=True).splitlines()]
    print("| fault | rule | mistake | programs, median (most) | in time | ms, median | lines, median (most) |")
    print("| --- | --- | --- | ---: | ---: | ---: | ---: |")
    failures = []
    for name, rule, mistake in faults:
        finds = [find for seed in seeds if (find := first_counterexample(name, seed))]
        programs, lines = [find.programs for find in finds], [find.lines for find in finds]
        quick = sum(find.in_time for find in finds)
        if 10 * quick < 9 * len(seeds) or max(lines) > LINES:
            failures.append(name)
        if finds:
            milliseconds = 1000 * statistics.median(find.seconds for find in finds)
            spreads = [f"{statistics.median(values):g} ({max(values)})" for values in (programs, lines)]
            cells = [f"`{name}`", rule, mistake, spreads[0], f"{quick}/{len(seeds)}", f"{milliseconds:.0f}", spreads[1]]
            print(f"| {' | '.join(cells)} |")
    print()
    return conclude(len(faults), failures)


if __name__ == "__main__":
    sys.exit(main())
