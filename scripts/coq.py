#!/usr/bin/env python3
"""Has Coq check the theory, its axioms, and what featherstep reports of many programs.

Then changes a count, a value and a dictionary in an exported file, each of which Coq must refuse.
"""

from __future__ import annotations

import argparse
import csv
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from common import ROOT, binary, conclude

AXIOMS = {"Classical_Prop.classic"}
FORBIDDEN = re.compile(r"\b(Admitted|admit|Axioms?|Parameters?|Conjecture|Unset|bypass_check|Abort)\b")
FOREIGN = ROOT / "checker/tests/targets"
EDITED = "dictionaries/in-result.fg"
# What to change, and the pattern and replacement that do it.
EDITS = [
    ("the FG steps", r"(FGEvaluate\.ends_in .* )(\d+) ", r"\g<1>1\2 "),
    ("the TL steps", r"(TLEvaluate\.ends_in target )(\d+) ", r"\g<1>1\2 "),
    ("the FG value", r"(:= Struct )(\d+)", r"\g<1>1\2"),
    ("a dictionary in the TL value", r"(:= \(Meth \w+ )(\d+)", r"\g<1>1\2"),
    ("a dictionary in the target", r"(; \(Meth \w+ )(\d+)", r"\g<1>1\2"),
]


def coqc(folder: Path, name: str, text: str) -> subprocess.CompletedProcess[str]:
    (folder / name).write_text(text, encoding="utf-8")
    command = ["coqc", "-Q", "theory", "Featherstep", name]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)


def export_and_make(folder: Path, *arguments: str | Path) -> str | None:
    report = folder.with_suffix(".report")
    subprocess.run([binary(), "batch", *arguments, "--out", report, "--coq", folder], capture_output=True, check=False)
    make = f"coq_makefile -f _CoqProject -o Makefile && make -j{os.cpu_count()}"
    made = subprocess.run(["sh", "-c", make], cwd=folder, capture_output=True, encoding="utf-8", check=False)
    return f"Coq refuses an export: {made.stderr[-2000:]}" if made.returncode else None


def axioms_of(folder: Path, theorem: str, preamble: str = "") -> set[str]:
    text = f"From Featherstep Require Import Statements.\n{preamble}\nPrint Assumptions {theorem}."
    printed = coqc(folder, "Assumptions.v", text)
    if printed.returncode:
        return {printed.stderr}
    heads = {line.split()[0] for line in printed.stdout.splitlines() if line[:1].strip()}
    return heads - {"Axioms:", "Closed"}


def theory_failures(folder: Path) -> list[str | None]:
    files = sorted((folder / "theory").glob("*.v"))
    results = [
        f"{file.name} has {found[0]}" if (found := FORBIDDEN.search(file.read_text())) else None for file in files
    ]
    theorems = re.findall(r"^Theorem (\w+)", (folder / "theory/Statements.v").read_text(), re.MULTILINE)
    theorems += ["FGEvaluate.run_sound", "FGEvaluate.loop_sound", "TLEvaluate.run_sound", "Typing.type_program_sound"]
    for theorem in theorems:
        others = axioms_of(folder, theorem) - AXIOMS
        results.append(f"{theorem} assumes {others}" if others else None)
    is_noticed = axioms_of(folder, "wrong", "Theorem wrong : False. Admitted.") == {"wrong"}
    return [*results, None if is_noticed else "an admitted theorem goes unnoticed"]


def coverage_failures(folder: Path) -> list[str | None]:
    """Every core run that ends within 20,000 FG steps must be checked, with its witness, if it is in FG."""
    with (folder.with_suffix(".report") / "summary.csv").open(encoding="utf-8", newline="") as table:
        rows = list(csv.DictReader(table))
    results: list[str | None] = []
    for number, row in enumerate(rows):
        is_covered = row["language"] == "core" and row["scheme"] != "dictionaries"
        if is_covered and row["outcome"] != "out-of-fuel" and int(row["fg_steps"]) <= 20_000:
            text = "".join(file.read_text() for file in folder.glob(f"programs/P{number:03}_*.v"))
            wanted = ["typed", "translated", "source_run", "target_run"]
            wanted += [] if row["outcome"] == "diverge" else ["main_witness"]
            missing = [name for name in wanted if f"Theorem {name} " not in text]
            results.append(f"{row['program']} lacks {missing}" if missing else None)
    return results


def edit_failures(folder: Path) -> list[str | None]:
    text = next(folder.glob(f"programs/*_{re.sub(r'[^a-z]', '_', Path(EDITED).name)}.v")).read_text()
    results = [f"the unchanged {EDITED} fails" if coqc(folder, "Edited.v", text).returncode else None]
    for what, pattern, replacement in EDITS:
        edited = re.sub(pattern, replacement, text, count=1)
        refusal = coqc(folder, "Edited.v", edited).stderr if edited != text else "the edit changes nothing"
        results.append(
            None if "while it is expected to have type" in " ".join(refusal.split()) else f"{what}: {refusal}"
        )
    return results


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generated", type=int, default=200, metavar="N")
    count = str(parser.parse_args().generated)
    if not shutil.which("coqc"):
        parser.error("coqc is missing; on Debian it is in coq")
    with tempfile.TemporaryDirectory() as name:
        folder, generated = Path(name) / "coq", Path(name) / "generated"
        subprocess.run([binary(), "generate", "--seed", "1", "--count", count, "--out", generated], check=True)
        if failure := export_and_make(folder, ROOT / "corpus/programs", generated):
            return conclude(1, [failure])
        print((folder / "left-out.txt").read_text(encoding="utf-8"), end="")
        results = theory_failures(folder) + coverage_failures(folder) + edit_failures(folder)
        results.append(export_and_make(folder, FOREIGN, "--targets", FOREIGN))
    return conclude(len(results), [result for result in results if result])


if __name__ == "__main__":
    sys.exit(main())
