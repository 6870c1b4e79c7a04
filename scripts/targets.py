#!/usr/bin/env python3
"""Judges other people's targets: pairs NAME.fg and NAME.tl, in the folders right and wrong.

It fails if a wrong one is proved or holds, if a right one is refuted, or if too few are proved.
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from common import conclude, featherstep, question


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--open", type=int, default=3, metavar="N", help="the right ones that may stay open")
    args = parser.parse_args()
    sources: list[Path] = [file for kind in ("right", "wrong") for file in sorted((args.folder / kind).glob("*.fg"))]
    failures, unproved = [], []
    for source in sources:
        report = featherstep("check", source, "--target", source.with_suffix(".tl"), *question(source))
        verdict, status = report["verdict"], report.get("proof", {}).get("status")
        if source.parent.name == "right":
            is_as_expected = verdict == ("holds" if status == "proved" else "undecided")
            unproved += [] if status == "proved" else [source.stem]
        else:
            is_as_expected = verdict in ("refuted", "undecided") and status != "proved"
        failures += [] if is_as_expected else [f"{source} is {verdict}, and its proof is {status}"]
    print(f"right, but not proved: {', '.join(unproved) or 'none'}")
    return conclude(len(sources), failures + (unproved if len(unproved) > args.open else []))


if __name__ == "__main__":
    sys.exit(main())
