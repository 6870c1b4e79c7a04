#!/usr/bin/env python3
"""Puts monomorphisation and dictionaries side by side.

It prints a Markdown table of the generic programs, and plots the size of the target against n for a
program of n functions that has 2^n instances. It fails if a program does not hold under both schemes.
"""

from __future__ import annotations

import argparse
import math
import re
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from common import ROOT, binary, conclude, featherstep

SCHEMES = {"monomorphise": "#d55e00", "dictionaries": "#0072b2"}
LEVELS = range(1, 31)


@dataclass(frozen=True)
class Measure:
    ratio: float | None
    size: int
    share: float


def doubling(levels: int) -> str:
    """Each function passes its argument on in one of two wrappers, as a bit of a number says."""
    lines = ["package main", "type Left[T any] struct{ x T }", "type Right[T any] struct{ x T }"]
    for at in range(levels):
        left, right = (f"level{at + 1}(bits/2, {side}[T]{{x}})" for side in ("Left", "Right"))
        lines += [f"func level{at}[T any](bits int, x T) int {{", f"if bits%2 == 0 {{ return {left} }}"]
        lines += [f"return 1 + {right}", "}"]
    lines += [f"func level{levels}[T any](bits int, x T) int {{ return 0 }}"]
    return "\n".join([*lines, f"func main() {{ _ = level0({2 ** min(levels, 62) // 3}, 0) }}\n"])


def size(file: Path, scheme: str) -> int | None:
    """The tokens of the target, unless the scheme refuses the program."""
    done = subprocess.run([binary(), "translate", file, "--scheme", scheme], capture_output=True, check=False)
    tokens = rb'"(?:[^"\\]|\\.)*"|->|(?:[\w#\'@\x80-\xff]|<[^ ()]*>)+|\S'
    return None if done.returncode else len(re.findall(tokens, done.stdout))


def measure(file: Path, scheme: str, failures: list[str]) -> Measure | None:
    tokens, report = size(file, scheme), featherstep("check", file, "--scheme", scheme)
    if tokens is None and scheme == "monomorphise":
        return None
    if tokens is None or report["verdict"] != "holds":
        failures.append(f"{file} is {report['verdict']} by {scheme}")
        return None
    fg, tl = report["fg"], report["tl"]
    casts = sum(row["tl_steps"] for row in report.get("dictionaries", {}).get("cost", []) if row["rule"] == "td-cast")
    has_ended = fg["outcome"] != "diverge" and fg["steps"] > 0
    return Measure(tl["steps"] / fg["steps"] if has_ended else None, tokens, casts / max(tl["steps"], 1))


def row(name: str, pair: list[Measure | None]) -> str:
    ratios = [f"{one.ratio:.2f}" if one and one.ratio else "" for one in pair]
    sizes = [f"{one.size:,}" if one else "none" for one in pair]
    return f"| {name} | {' | '.join(ratios + sizes)} | {f'{pair[1].share:.0%}' if pair[1] else ''} |"


def mean(measures: list[Measure]) -> Measure:
    ratio = statistics.geometric_mean(one.ratio for one in measures if one.ratio)
    tokens = round(statistics.geometric_mean(one.size for one in measures))
    return Measure(ratio, tokens, statistics.mean(one.share for one in measures))


def plot(series: dict[str, list[int]]) -> str:
    def x(level: float) -> float:
        return 80 + 18 * level

    def y(tokens: float) -> float:
        return 400 - 50 * math.log10(tokens)

    def text(at: tuple[float, float], words: str, more: str = 'text-anchor="middle"') -> str:
        return f'<text x="{at[0]:.0f}" y="{at[1]:.0f}" {more}>{words}</text>'

    parts = ['<rect width="660" height="400" fill="white"/>', text((350, 24), "Target size of doubling, in tokens")]
    for tokens in (10**power for power in range(1, 8)):
        parts += [f'<path d="M80 {y(tokens):.0f}H620" stroke="#ddd"/>']
        parts += [text((74, y(tokens) + 4), f"{tokens:,}", 'text-anchor="end"')]
    parts += [text((x(level), 368), str(level)) for level in range(0, 31, 5)] + [text((350, 390), "n, the functions")]
    for scheme, sizes in series.items():
        points = " ".join(f"{x(level):.0f},{y(tokens):.1f}" for level, tokens in zip(LEVELS, sizes, strict=False))
        parts += [f'<polyline points="{points}" fill="none" stroke="{SCHEMES[scheme]}" stroke-width="2"/>']
        parts += [text((x(len(sizes)) - 8, y(sizes[-1]) - 8), scheme, f'text-anchor="end" fill="{SCHEMES[scheme]}"')]
    start = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 660 400" font-family="sans-serif" font-size="13">'
    return "\n".join([start, *parts, "</svg>\n"])


def growth(scheme: str, folder: Path) -> list[int]:
    """The sizes, as far as the scheme goes."""
    sizes: list[int] = []
    for levels in LEVELS:
        (file := folder / "doubling.go").write_text(doubling(levels), encoding="utf-8")
        if (tokens := size(file, scheme)) is None:
            break
        sizes.append(tokens)
    return sizes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*", help="by default, the generic programs of the corpus")
    parser.add_argument("--plot", type=Path, metavar="FILE.svg", help="where the plot goes; it must be a new file")
    args = parser.parse_args()
    if args.plot and (args.plot.exists() or not args.plot.parent.is_dir()):
        parser.error(f"{args.plot} exists, or its folder does not")
    files: list[Path] = args.files or sorted((ROOT / "corpus/programs/generics").iterdir())
    failures: list[str] = []
    pairs = [[measure(file, scheme, failures) for scheme in SCHEMES] for file in files]
    print("| program | TL steps per source step: monomorphised | by dictionaries | ", end="")
    print("tokens: monomorphised | by dictionaries | steps on representations |\n| --- |" + " ---: |" * 5)
    for file, pair in zip(files, pairs, strict=True):
        print(row(file.stem.replace("|", "\\|"), pair))
    if both := [(one, other) for one, other in pairs if one and other and one.ratio and other.ratio]:
        print(row(f"mean of {len(both)} with both", [mean(list(column)) for column in zip(*both, strict=True)]))
    if args.plot:
        with tempfile.TemporaryDirectory() as folder:
            args.plot.write_text(plot({scheme: growth(scheme, Path(folder)) for scheme in SCHEMES}), encoding="utf-8")
    print()
    return conclude(2 * len(files), failures)


if __name__ == "__main__":
    sys.exit(main())
