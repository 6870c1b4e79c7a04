#!/usr/bin/env python3
"""Times featherstep beside compiled Go, and prints Markdown tables. Linux only.

Commands take turns within each round, so that a slow spell of the machine hits all alike.
"""

from __future__ import annotations

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from common import ROOT, binary

Command = Sequence[str | Path]
WORKLOADS = [("counter", 20), ("casts", 20), ("ackermann", 8)]
MODES = {"run --machine fg": 2, "run --machine tl": 10, "check": 30}


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float


def once(command: Command, feed: Command | None = None) -> Cost:
    """Runs a command under GNU time, perhaps with another's output as its input."""
    feeder = subprocess.Popen(feed, stdout=subprocess.PIPE) if feed else None
    start = time.perf_counter()
    done = subprocess.run(
        ["time", "-f", "%U %S %M", *command],
        stdin=feeder.stdout if feeder else subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        check=True,
    )
    seconds = time.perf_counter() - start
    if feeder:
        feeder.wait()
    user, system, kilobytes = map(float, done.stderr.splitlines()[-1].split())
    return Cost(seconds, user + system, kilobytes * 1024 / 1e6)


def medians(commands: Mapping[str, Command], rounds: int) -> dict[str, Cost]:
    """The median times and the peak memory of each command."""
    runs = [{name: once(command) for name, command in commands.items()} for _ in range(rounds)]
    return {
        name: Cost(
            statistics.median(run[name].seconds for run in runs),
            statistics.median(run[name].cpu_seconds for run in runs),
            max(run[name].megabytes for run in runs),
        )
        for name in commands
    }


def sized(name: str, size: int, folder: Path) -> Path:
    path = folder / f"{name}{size}.go"
    text = (ROOT / "workloads" / f"{name}.fg").read_text(encoding="utf-8")
    path.write_text(text.replace("SIZE", "Succ{" * size + "Zero{}" + "}" * size), encoding="utf-8")
    return path


def against_go(folder: Path, rounds: int) -> None:
    table = []
    for name, size in WORKLOADS:
        source = sized(name, size, folder)
        subprocess.run(["go", "build", "-o", source.with_suffix(""), source], check=True)
        ours = {mode: [binary(), *mode.split(), str(source)] for mode in MODES}
        table.append(medians({"Go": [source.with_suffix("")], **ours}, rounds))
    print("| | " + " | ".join(f"`{name}` {size}" for name, size in WORKLOADS) + " | times Go | in CPU time | target |")
    print("| --- |" + " ---: |" * 6)
    for mode in ["Go", *MODES]:
        cells = [f"{row[mode].seconds:.2f} s, {row[mode].megabytes:.0f} MB" for row in table]
        wall = statistics.geometric_mean(row[mode].seconds / row["Go"].seconds for row in table)
        cpu = statistics.geometric_mean(row[mode].cpu_seconds / row["Go"].cpu_seconds for row in table)
        label, target = (f"`{mode}`", f"{MODES[mode]}") if mode in MODES else ("compiled Go", "")
        print(f"| {label} | {' | '.join(cells)} | {wall:.1f} | {cpu:.1f} | {target} |")


def scaling(folder: Path, rounds: int) -> None:
    for name in ["counter", "casts"]:
        small, large = medians({str(n): [binary(), "check", sized(name, n, folder)] for n in (17, 20)}, rounds).values()
        # Size 20 has eight times the steps of size 17.
        print(f"| `check` on ten times the steps, `{name}` | {large.seconds / small.seconds * 10 / 8:.1f} times | 12 |")
        print(f"| peak memory of `check`, `{name}` 17 and 20 | {small.megabytes:.0f} and {large.megabytes:.0f} MB | |")
    traces: list[Command] = [[binary(), "trace", sized("casts", n, folder), "-o", "-"] for n in (13, 16)]
    small, large = (once([binary(), "verify", "-"], trace) for trace in traces)
    print(f"| peak memory of `verify`, `casts` 13 and 16 | {small.megabytes:.0f} and {large.megabytes:.0f} MB | |")


def throughput(folder: Path, rounds: int) -> None:
    programs, count = folder / "generated", 10_000
    subprocess.run([binary(), "generate", "--count", "1000", "--out", programs], check=True, stderr=subprocess.DEVNULL)
    # The first program warms Go's cache. A loop would only time its stack overflowing, so none is counted.
    go_seconds = []
    for path in sorted(programs.iterdir())[:31]:
        start = time.perf_counter()
        done = subprocess.run(["go", "run", shutil.copy(path, folder / "one.go")], capture_output=True, check=False)
        go_seconds += [] if b"stack overflow" in done.stderr else [time.perf_counter() - start]
    go_rate = 1 / statistics.mean(go_seconds[1:])
    tasks: dict[str, Command] = {
        "search": ["search", "--count", str(count)],
        "batch of 1,000 generated programs": ["batch", programs],
        "batch of the corpus": ["batch"],
    }
    for name, task in tasks.items():
        commands: dict[str, Command] = {
            jobs: [binary(), *task, "--jobs", jobs, "--out", folder / name] for jobs in "12"
        }
        one, two = medians(commands, rounds).values()
        print(f"| {name}, two jobs against one | {one.seconds / two.seconds:.2f} times as fast | 1.7 |")
        if name == "search":
            for jobs, rate, target in [("two jobs", count / two.seconds, "300"), ("one job", count / one.seconds, "")]:
                figures = f"{rate:.0f} programs/s, {rate / go_rate:.0f} times"
                print(f"| search with {jobs}, against `go run` | {figures} | {target} |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    if not (shutil.which("go") and shutil.which("time")):
        parser.error("go and GNU time are needed; on Debian they are in golang-go and time")
    with tempfile.TemporaryDirectory() as name:
        against_go(Path(name), rounds)
        print("\n| measure | result | target |\n| --- | ---: | ---: |")
        scaling(Path(name), rounds)
        throughput(Path(name), rounds)
    return 0


if __name__ == "__main__":
    sys.exit(main())
