#!/usr/bin/env python3
"""Compiles all the LaTeX and the figures of a report in one column and in two, and fails on an overfull box.

It also has the example translator in Python proved on the bundled corpus. It needs pdflatex with mathpartir.
"""

from __future__ import annotations

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from common import ROOT, binary, conclude


def problem(folder: Path, name: str) -> str | None:
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", name]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="latin-1", check=False)
    complaints = re.findall(r"^(?:!|Overfull).*", done.stdout, re.MULTILINE)
    return f"{name}: {complaints[:5]}" if complaints or done.returncode else None


def main() -> int:
    with tempfile.TemporaryDirectory() as temporary:
        out = Path(temporary)
        translators = ["--with", "paper", "--with", "examples/experiment/translator.toml"]
        subprocess.run([binary(), "batch", *translators, "--pdf", "--out", out], cwd=ROOT, check=True)
        parts = [path.relative_to(out) for path in sorted(out.rglob("*.tex"))]
        # Each file's first line names its packages, and nothing else is loaded.
        needs = [(out / part).read_text(encoding="utf-8").partition("\n")[0] for part in parts]
        packages = sorted({found for line in needs for found in re.findall(r"\\usepackage[^}]*}", line)})
        body = [rf"\input{{{part}}}" for part in parts]
        body += [rf"\noindent\includegraphics{{plots/{path.name}}}\par" for path in sorted(out.glob("plots/*.pdf"))]
        for columns in ("onecolumn", "twocolumn"):
            lines = [rf"\documentclass[{columns}]{{article}}", *packages, r"\begin{document}", *body, r"\end{document}"]
            (out / f"{columns}.tex").write_text("\n".join(lines), encoding="utf-8")
        alone = ["summary.tex", "growth.tex", "comparison.tex", str(min(out.glob("pages/*.tex")))]
        results = [problem(out, name) for name in ("onecolumn.tex", "twocolumn.tex", *alone)]
    return conclude(len(results), [result for result in results if result])


if __name__ == "__main__":
    sys.exit(main())
