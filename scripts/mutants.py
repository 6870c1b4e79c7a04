#!/usr/bin/env python3
"""Measures the prover on one-point mutants of right targets, and prints a Markdown table.

They are the paper's translations, with --targets the optimised ones in a folder, or with --dictionaries
that scheme's translations, outside their helpers. With --layouts they are spread over the bundled layouts.

It fails unless 99.2% of them are proved or refuted, 95% with --targets, 98.5% with --dictionaries or 98% with
--layouts, and every proved one survives the random probes that an open one gets. A mutant that no longer parses is
not counted.
"""

from __future__ import annotations

import argparse
import functools
import json
import os
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from common import LAYOUTS, ROOT, binary, conclude, featherstep, question

STRING = r'"(?:[^"\\]|\\.)*"'
# Each kind of name is replaced by another of its kind from the same text.
NAMES = {
    "another method": r"[^\s(),;\\.]+@[^\s(),;]+(?![^\s(),;]| =)",
    "another constructor": r"\bK_[^\s(),;.]+",
    "another variable": r"(?<![\\\w@'<])(?!K_)[A-Z][\w']*(?![\w'@])",
}
OPERATORS = [["#add", "#sub", "#mul", "#div", "#rem"], ["#eq", "#ne", "#lt", "#le", "#gt", "#ge"]]
# Draws for each mutant, before the targets are taken to have no more.
TRIES = 200
STATUSES = ["proved", "refuted", "open"]

# The flags that choose the scheme.
SCHEME: list[str] = []
HELPERS = re.compile(r"^  cast@' =.*?(?=^in\b)", re.MULTILINE | re.DOTALL)

Mutation = Callable[[str, random.Random], str | None]


@dataclass(frozen=True)
class Mutant:
    source: Path
    layout: str
    kind: str
    text: str


def masked(text: str) -> str:
    """The text with its helpers, strings and comments blanked, so that nothing matches there."""
    text = HELPERS.sub(lambda part: " " * len(part[0]), text)
    return re.sub(f"{STRING}|--.*", lambda part: '"' + " " * (len(part[0]) - 2) + '"', text)


def replacing(pattern: str, choices: Callable[[str, list[str]], list[str]]) -> Mutation:
    """Replaces one match. `choices` gets the match, and all matches in the text."""

    def mutate(text: str, rng: random.Random) -> str | None:
        places = list(re.finditer(pattern, masked(text)))
        if not places:
            return None
        place = rng.choice(places)
        others = sorted(set(choices(place[0], [other[0] for other in places])) - {place[0]})
        return text[: place.start()] + rng.choice(others) + text[place.end() :] if others else None

    return mutate


def lists(text: str) -> list[list[int]]:
    """For each bracketed list of several items, the places of its brackets and commas."""
    open_lists: list[list[int]] = []
    closed = []
    for mark in re.finditer(r"[()\[\],]", masked(text)):
        if mark[0] in "([":
            open_lists.append([])
        if open_lists:
            open_lists[-1].append(mark.start())
        if mark[0] in ")]":
            closed.append(open_lists.pop())
    return [marks for marks in closed if len(marks) > 2 and text[marks[1] + 1 : marks[2]].strip()]


def in_list(change: Callable[[str, str], str]) -> Mutation:
    """Changes two neighbours in a tuple, a pattern, or a list of operands or clauses."""

    def mutate(text: str, rng: random.Random) -> str | None:
        if not (candidates := lists(text)):
            return None
        marks = rng.choice(candidates)
        at = rng.randrange(len(marks) - 2)
        start, comma, end = marks[at : at + 3]
        return text[: start + 1] + change(text[start + 1 : comma], text[comma + 1 : end]) + text[end:]

    return mutate


MUTATIONS: dict[str, Mutation] = {
    **{kind: replacing(pattern, lambda _, every: every) for kind, pattern in NAMES.items()},
    "another operator": replacing(r"#[a-z]+(?=\()", lambda own, _: next((ops for ops in OPERATORS if own in ops), [])),
    "a number off by one": replacing(r"(?<=#int )-?\d+", lambda own, _: [str(int(own) + 1), str(int(own) - 1)]),
    "two items swapped": in_list(lambda first, second: f"{second}, {first}"),
    "an item repeated": in_list(lambda first, _: f"{first}, {first}"),
    "an item dropped": in_list(lambda _, second: second),
}

# Optimised targets are small, and are the ones that reason about numbers.
NUMBERS = ["0", "-1", "2", str(2**63 - 1), str(-(2**63))]
FOR_TARGETS = {"another number": replacing(r"(?<=#int )-?\d+", lambda *_: NUMBERS)}


def status_of(mutant: Mutant, folder: Path) -> str:
    """Little fuel is tried first, since a mutant may loop in main."""
    status = attempt(mutant, folder, ["--fuel", "200000"])
    return attempt(mutant, folder, []) if status == "open" else status


def attempt(mutant: Mutant, folder: Path, fuel: list[str]) -> str:
    """The proof's status, `rejected` for a text that is no TL, or else what went wrong."""
    with tempfile.NamedTemporaryFile("w", suffix=".tl", dir=folder, encoding="utf-8") as target:
        target.write(mutant.text)
        target.flush()
        command = [binary(), "prove", str(mutant.source), "--target", target.name, "--json", "--probe-proved"]
        command += [*question(mutant.source), *SCHEME, "--layout", mutant.layout]
        done = subprocess.run([*command, *fuel], capture_output=True, encoding="utf-8", check=False)
    if done.returncode in (0, 1, 3):
        return str(json.loads(done.stdout)["proof"]["status"])
    said = done.stdout + done.stderr
    return "rejected" if done.returncode == 2 and "internal error" not in said else f"{said}\n{mutant.text}"


@functools.cache
def target_of(source: Path, layout: str) -> str:
    """The target beside it, or else the paper's translation."""
    if (beside := source.with_suffix(".tl")).exists():
        return beside.read_text(encoding="utf-8")
    return subprocess.check_output([binary(), "translate", source, *SCHEME, "--layout", layout], encoding="utf-8")


def is_by_dictionaries(source: Path) -> bool:
    return bool(featherstep("check", source, "--fuel", "1", "--probes", "0").get("scheme") == "dictionaries")


def measure(
    sources: list[Path], layouts: list[str], count: int, rng: random.Random, folder: Path
) -> list[tuple[Mutant, str]]:
    seen: set[Mutant] = set()
    results: list[tuple[Mutant, str]] = []
    tries = TRIES * count
    while len(results) < count:
        mutants: list[Mutant] = []
        while len(results) + len(mutants) < count:
            if (tries := tries - 1) < 0:
                raise SystemExit(f"these targets have only about {len(results) + len(mutants)} mutants")
            source, kind = rng.choice(sources), rng.choice(list(MUTATIONS))
            layout = layouts[tries % len(layouts)]
            right = target_of(source, layout)
            mutant = Mutant(source, layout, kind, MUTATIONS[kind](right, rng) or right)
            if mutant.text.split() != right.split() and mutant not in seen:
                seen.add(mutant)
                mutants.append(mutant)
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            statuses = pool.map(lambda mutant: status_of(mutant, folder), mutants)
            results += [pair for pair in zip(mutants, statuses, strict=True) if pair[1] != "rejected"]
    return results


def row(name: str, statuses: list[str]) -> str:
    counts = Counter(statuses)
    decided = (counts["proved"] + counts["refuted"]) / max(len(statuses), 1)
    cells = [f"{number:,}" for number in [len(statuses), *(counts[status] for status in STATUSES)]]
    return f"| {name} | {' | '.join(cells)} | {decided:.1%} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=10_000, help="half of corpus programs, half of generated ones")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--targets", type=Path, metavar="DIR", help="a folder of pairs NAME.fg and NAME.tl")
    parser.add_argument("--dictionaries", action="store_true", help="generic programs, by that scheme")
    parser.add_argument("--layouts", action="store_true", help="in all the bundled layouts")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="write mutants to this new folder, as pairs")
    parser.add_argument("--keeping", choices=STATUSES, default="open", help="which ones")
    parser.add_argument("--margin", type=float, default=0, metavar="PERCENT", help="more that may stay open")
    args = parser.parse_args()
    rng = random.Random(args.seed)
    SCHEME.extend(["--scheme", "dictionaries"] if args.dictionaries else [])
    MUTATIONS.update(FOR_TARGETS if args.targets else {})
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        generate = ["generate", "--seed", str(args.seed), "--count", str(1 + args.count // 10), "--out", name]
        generate += ["--generics"] if args.dictionaries else []
        subprocess.run([binary(), *generate], check=True, capture_output=True)
        corpus = sorted((ROOT / "corpus/programs").glob("generics/*.fg*" if args.dictionaries else "*/*.fg*"))
        groups = {
            "corpus": [file for file in corpus if args.dictionaries or not is_by_dictionaries(file)],
            "generated": sorted(folder.glob("*.fg*")),
        }
        groups = {"optimised": sorted(args.targets.glob("*.fg"))} if args.targets else groups
        share = -(-args.count // len(groups))
        layouts = LAYOUTS if args.layouts else ["paper"]
        measured = {group: measure(files, layouts, share, rng, folder) for group, files in groups.items()}
        results = [result for group in measured.values() for result in group]
        if args.keep:
            args.keep.mkdir()
            for number, mutant in enumerate(mutant for mutant, status in results if status == args.keeping):
                (args.keep / f"{number}{mutant.source.suffix}").write_bytes(mutant.source.read_bytes())
                named = f"-- layout: {mutant.layout}\n" if args.layouts else ""
                (args.keep / f"{number}.tl").write_text(named + mutant.text, encoding="utf-8")
    print("| mutants | number | proved | refuted | open | decided |\n| --- | ---: | ---: | ---: | ---: | ---: |")
    for kind in MUTATIONS:
        print(row(kind, [status for mutant, status in results if mutant.kind == kind]))
    for layout in layouts if args.layouts else []:
        print(row(f"in {layout}", [status for mutant, status in results if mutant.layout == layout]))
    for group, own in measured.items():
        print(row(f"**of {group} programs**", [status for _, status in own]))
    print(row("**all**", [status for _, status in results]), end="\n\n")
    failures = [f"{mutant.source.name}: {status}" for mutant, status in results if status not in STATUSES]
    allowed = (
        0.05 if args.targets else 0.015 if args.dictionaries else 0.02 if args.layouts else 0.008
    ) + args.margin / 100
    if sum(status == "open" for _, status in results) > allowed * len(results):
        failures.append(f"more than {allowed:.1%} are open")
    return conclude(len(results), failures)


if __name__ == "__main__":
    sys.exit(main())
