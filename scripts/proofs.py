#!/usr/bin/env python3
"""Proves the paper's translation, read back as a foreign target, and the example translator.

Both must be proved on the corpus, on every accepted program in the given folders, and on generated
programs. Those with endless instances are left out.
"""

from __future__ import annotations

import argparse
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from common import ROOT, binary, conclude, featherstep


def example() -> list[str]:
    subprocess.run(["cargo", "build", "--release", "--quiet", "--example", "inline_coercions"], cwd=ROOT, check=True)
    return [str(Path(binary()).parent / "examples" / "inline_coercions")]


def status_of(translator: list[str], source: Path, folder: Path) -> str:
    target = folder / "target.tl"
    target.write_bytes(subprocess.check_output(translator, input=source.read_bytes()))
    return str(featherstep("prove", source, "--target", target)["proof"]["status"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="*")
    parser.add_argument("--generated", type=int, default=100_000, metavar="N")
    args = parser.parse_args()
    files = [file for folder in [ROOT / "corpus/programs", *args.folders] for file in sorted(folder.rglob("*"))]
    programs = [file for file in files if file.suffix in (".fg", ".fgg", ".go")]
    sources = [file for file in programs if "error" not in featherstep("prove", file, "--scheme", "monomorphise")]
    results = []
    for name, translator in [("the paper's translation", [binary(), "translate", "-"]), ("the example", example())]:
        with tempfile.TemporaryDirectory() as folder:
            results += [(f"{name} of {source}", status_of(translator, source, Path(folder))) for source in sources]
            search = ["search", "--translator", shlex.join(translator), "--count", str(args.generated)]
            proved = featherstep(*search, "--out", Path(folder) / "search")["tally"]["proved"]
        print(f"{name}: {len(sources)} files, and {proved:,} of {args.generated:,} generated programs proved")
        results.append((f"{name} of a generated program", "proved" if proved == args.generated else "not proved"))
    return conclude(len(results), [f"{what} is {status}" for what, status in results if status != "proved"])


if __name__ == "__main__":
    sys.exit(main())
