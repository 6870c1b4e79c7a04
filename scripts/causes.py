#!/usr/bin/env python3
"""Measures how well a refutation says where, on refuted one-point mutants of the corpus's translations.

It fails unless the first cause is the changed function in 98% of them, and on a changed line in 85%.
"""

from __future__ import annotations

import argparse
import os
import random
import re
import sys
import tempfile
from pathlib import Path

from common import ROOT, featherstep
from mutants import MUTATIONS, target_of

FUNCTION = re.compile(r"^(?:  (\S+@\S+) =|in\b)", re.MULTILINE)


def change(before: str, after: str) -> tuple[str, range]:
    """The function that is changed, and the lines of the change."""
    start = len(os.path.commonprefix([before, after]))
    end = len(after) - len(os.path.commonprefix([before[start:][::-1], after[start:][::-1]]))
    names = [found[1] for found in FUNCTION.finditer(before) if found.start() <= start]
    lines = range(after.count("\n", 0, start) + 1, after.count("\n", 0, end) + 2)
    return (names[-1] if names else None) or "main", lines


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    rng = random.Random(args.seed)
    sources = sorted(path for path in (ROOT / "corpus/programs").rglob("*") if path.is_file())
    targets = {source: target_of(source, "paper") for source in sources}
    refuted = functions = lines = 0
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder) / "mutant.tl"
        while refuted < args.count:
            source, kind = rng.choice(sources), rng.choice(list(MUTATIONS))
            if not (text := MUTATIONS[kind](targets[source], rng)):
                continue
            target.write_text(text, encoding="utf-8")
            answer = featherstep("check", source, "--target", target, "--fuel", "200000", "--witnesses", "0")
            if answer["verdict"] != "refuted":
                continue
            function, changed = change(targets[source], text)
            first = (answer.get("causes") or [{}])[0]
            refuted += 1
            functions += first.get("obligation") == function
            lines += (first.get("target") or {}).get("line") in changed
            if first.get("obligation") != function:
                print(f"{source.name}, {kind} in {function}: the first cause is {first.get('obligation')}")
    print(f"of {refuted} refuted mutants, the first cause is the function in {functions}, and the line in {lines}")
    return 0 if functions >= 0.98 * refuted and lines >= 0.85 * refuted else 1


if __name__ == "__main__":
    sys.exit(main())
