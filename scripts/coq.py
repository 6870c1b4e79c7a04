#!/usr/bin/env python3
"""Has Coq check the theory, its axioms, and what featherstep reports of many programs.

Then changes a count, a value, a dictionary and a whole target in an exported file, each of which Coq
must refuse. Then compares Coq's primitives with the machines', certifies every proof, and puts tampered
certificates to both checkers. Generic programs are checked under dictionaries as well, with their own targets
and with mutants, and the others in each layout.
"""

from __future__ import annotations

import argparse
import csv
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import LAYOUTS, ROOT, binary, conclude, featherstep, question
from mutants import MUTATIONS

AXIOMS = {"Classical_Prop.classic"}
FORBIDDEN = re.compile(r"\b(Admitted|admit|Axioms?|Parameters?|Conjecture|Unset|bypass_check|Abort)\b")
FOREIGN = ROOT / "checker/tests/targets"
# Why Coq has no theorem for some generic programs.
UNCOVERED = "the zero value of a type variable or the name of a type"
MISMATCH = "while it is expected to have type"
UNPROVED = "A condition on scalars is not proved"
REFUSALS = re.compile(f"{MISMATCH}|{UNPROVED}|The checker refuses the certificate")
NUMBERS = [-(2**63), -(2**63) + 1, -7, -2, -1, 0, 1, 2, 3037000500, 2**63 - 1]
TEXTS = [
    "",
    "a",
    "ab",
    "b",
    "\\x00",
    "\\xff",
    "\\xc0\\x80",
    "\\xed\\xa0\\x80",
    "\\xf4\\x90\\x80\\x80",
    "\\xe2\\x82",
    "é",
]
PLANTED = {
    "missing-evidence": "layered-evidence.fgg",
    "unconverted-argument": "bounded-equality.fgg",
    "ignored-receiver-bounds": "unmet-at-the-core.fgg",
}
# With this, auto also unfolds definitions to use a hypothesis, as Rocq 9.2's was seen to, and tries constructors.
STRONGER_AUTO = (
    "#[local] Hint Extern 99 => match goal with |- ?G => assert_fails (has_evar G); "
    "solve [reflexivity | discriminate | constructor; assumption "
    "| match goal with H : _ |- _ => apply H; (assumption || reflexivity) end] end : core. "
)
BRITTLE = "Definition f (n : nat) := n. Goal forall P, (forall n, P (f n)) -> P 0. intros P H; auto. apply (H 0). Qed."
# In an export: the certificate, the name for the checker's answer, and the definition of a name for a number.
CERTIFICATE = re.compile(r"^Module Found.*?^End Found\.", re.MULTILINE | re.DOTALL)
ANSWER = re.compile(r"\nDefinition answer .*\nStrategy .*\n")
NUMBER = re.compile(r"^(Definition (?:n\d+|[TMFHC]_\S*) ).*\n", re.MULTILINE)
FORMS = re.compile(r"^Definition forms .*?\.$", re.MULTILINE | re.DOTALL)
DICTIONARIES = ["--scheme", "dictionaries"]
# Most mutants are wrong, and only the proved ones are wanted.
BRIEFLY = ["--fuel", "2000", "--probes", "0", "--calls", "0", "--proof-budget", "100000"]
OTHER_LAYOUTS = [layout for layout in LAYOUTS if layout != "paper"]
# What no bundled layout has: an applied tag, a tag with no dictionary, constants, and an application for each argument.
ODD_LAYOUTS = {
    "applied": """
        struct = "K_Struct $fields"
        interface = "$interface ($tag $entries) $value"
        method = "$function K_Call $receiver $arguments"
        entry = "$function $arguments K_Call"
    """,
    "bare": """
        struct = "(K_A, $fields)"
        single = "$field"
        interface = "($value, $tag)"
        method = "$function ($receiver,) $arguments"
    """,
}
EDITED = "dictionaries/in-result.fg"
# Between them they have every td-rule, and every theorem of a report.
REPORTED = [
    "dictionaries/permuted.fg",
    "extended/scalars-in-interfaces.fg",
    "divergence/after-work.fg",
]
# What to change, and the pattern and replacement that do it.
EDITS = [
    ("the FG steps", r"(SourceRun\.ends_in .* )(\d+) ", r"\g<1>1\2 "),
    ("the TL steps", r"(TargetRun\.ends_in target )(\d+) ", r"\g<1>1\2 "),
    ("the FG value", r"(:= Struct )\w+", r"\g<1>99"),
    ("a dictionary in the TL value", r"(:= \(Meth \w+ )\w+", r"\g<1>99"),
    ("a dictionary in the target", r"(; \(Meth \w+ )\w+", r"\g<1>99"),
]


def coqc(folder: Path, name: str, text: str) -> subprocess.CompletedProcess[str]:
    (folder / name).write_text(text, encoding="utf-8")
    command = ["coqc", "-Q", "theory", "Featherstep", name]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)


def export_and_make(folder: Path, *arguments: str | Path) -> str | None:
    report = folder.with_suffix(".report")
    subprocess.run([binary(), "batch", *arguments, "--out", report, "--coq", folder], capture_output=True, check=False)
    # Each export writes the same theory again, which need not be compiled again.
    for file in folder.glob("theory/**/*.v"):
        os.utime(file, (1, 1))
    made = subprocess.run(
        ["make", f"-j{os.cpu_count()}"], cwd=folder, capture_output=True, encoding="utf-8", check=False
    )
    return f"Coq refuses an export: {made.stderr[-2000:]}" if made.returncode else None


def axioms_of(folder: Path, theorem: str, preamble: str = "") -> set[str]:
    text = f"From Featherstep Require Import Statements.\n{preamble}\nPrint Assumptions {theorem}."
    printed = coqc(folder, "Assumptions.v", text)
    if printed.returncode:
        return {printed.stderr}
    heads = {line.split()[0] for line in printed.stdout.splitlines() if line[:1].strip()}
    return heads - {"Axioms:", "Closed"}


def theory_failures(folder: Path) -> list[str | None]:
    files = sorted(folder.glob("theory/**/*.v"))
    results = [
        f"{file.name} has {found[0]}" if (found := FORBIDDEN.search(file.read_text())) else None for file in files
    ]
    theorems, module = [], ""
    statements = (folder / "theory/Statements.v").read_text()
    for word, name in re.findall(r"^(Module|End|Theorem) (\w+)", statements, re.MULTILINE):
        if word == "Theorem":
            theorems.append(module + name)
        else:
            module = f"{name}." if word == "Module" else ""
    theorems += ["FGEvaluate.run_sound", "FGEvaluate.loop_sound", "TLEvaluate.run_sound"]
    theorems += ["TypeChecker.type_program_sound"]
    theorems += ["GenericRuns.run_sound", "GenericRuns.printing_sound"]
    together = f"Definition all := ({', '.join(f'@{name}' for name in theorems)})."
    others = axioms_of(folder, "all", f"From Featherstep.Computing Require GenericRuns.\n{together}") - AXIOMS
    results.append(f"some theorem assumes {others}" if others else None)
    # This is how --certify asks about the theorems that share a file.
    shared = "Module P. Theorem wrong : False. Admitted. End P. Definition all := let proof := P.wrong in tt."
    is_noticed = axioms_of(folder, "all", shared) == {"P.wrong"}
    return [*results, None if is_noticed else "an admitted theorem goes unnoticed"]


def spec_failures(folder: Path) -> list[str | None]:
    """By coqdep, Spec/ needs nothing else. Each kind of exported statement can be made with Spec/ alone."""
    files = sorted(file.relative_to(folder) for file in folder.glob("theory/Spec/*.v"))
    needs = subprocess.check_output(["coqdep", "-Q", "theory", "Featherstep", *files], cwd=folder, encoding="utf-8")
    needed = {Path(path).parent.name for path in re.findall(r"theory/\S+\.vo\b", needs)}
    results = [None if needed == {"Spec"} else f"Spec/ needs {needed}"]
    alone = folder.with_suffix(".spec")
    shutil.copytree(folder / "theory/Spec", alone / "theory/Spec", dirs_exist_ok=True)
    kinds = {}
    for file in sorted(folder.glob("programs/*.v")):
        text = file.read_text()
        kinds[tuple(re.findall(r"^Theorem \w+ : \S+|red_rel_decl\w+", text, re.MULTILINE))] = text
    for text in kinds.values():
        bare = re.sub(r"From Featherstep\.Exports .*", "", ANSWER.sub("", CERTIFICATE.sub("", text)))
        results.append(coqc(alone, "Stated.v", re.sub(r"Proof\. .* Qed\.", "Abort.", bare)).stderr or None)
    return results


def printing_failures(folder: Path) -> list[str | None]:
    """`make theorems` prints each theorem of an export, with its assumptions."""
    if failure := export_and_make(folder, ROOT / "corpus/programs" / EDITED):
        return [failure]
    printed = subprocess.check_output(["make", "theorems"], cwd=folder, encoding="utf-8")
    names = re.findall(r"^P000_\w+\.(\w+)$", printed, re.MULTILINE)
    is_whole = names == ["typed", "translated", "source_run", "target_run", "main_witness", "proved"]
    lists = len(re.findall(r"^(Axioms:|Closed under the global context)", printed, re.MULTILINE))
    return [None if is_whole and lists == len(names) else f"make theorems prints {printed}"]


def automation_failures(folder: Path) -> list[str | None]:
    """No proof may break because auto solves more."""

    def failure(file: Path) -> str | None:
        text = file.read_text(encoding="utf-8").replace("Qed.", "Admitted.")
        checked = coqc(folder, f"Stronger{file.name}", STRONGER_AUTO + text) if "auto" in text else None
        return f"with a stronger auto: {checked.stderr}" if checked and checked.returncode else None

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(failure, sorted(folder.glob("theory/**/*.v"))))
    plain, stronger = (coqc(folder, "Brittle.v", start + BRITTLE).returncode for start in ["", STRONGER_AUTO])
    return [*results, None if stronger and not plain else "a proof that needs a weak auto goes unnoticed"]


def summary(report: Path) -> list[dict[str, str]]:
    with (report / "summary.csv").open(encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table))


def coverage_failures(folder: Path) -> list[str | None]:
    """Every run that ends within 20,000 FG steps must be checked, with its witness, if it is in FG."""
    results: list[str | None] = []
    for number, row in enumerate(summary(folder.with_suffix(".report"))):
        is_covered = row["scheme"] != "dictionaries" and (row["language"] == "core" or row["outcome"] != "diverge")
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
        results.append(None if MISMATCH in " ".join(refusal.split()) else f"{what}: {refusal}")
    return results


def exported(*arguments: str | Path) -> str:
    with tempfile.TemporaryDirectory() as out:
        featherstep("check", *arguments, "--coq", out)
        return "".join(file.read_text() for file in Path(out).glob("programs/*.v"))


def refusal_failure(folder: Path, name: str, right: str, wrong: str) -> str | None:
    """Puts the proof of one export after the programs of another, without the theorems about their runs."""
    programs = wrong.partition("\nTheorem ")[0].partition("Module Found")[0]
    certificate = CERTIFICATE.findall(right)[0]
    proof = "".join(ANSWER.findall(right)) + right[right.index("\nTheorem proved ") :]
    numbers = [found[0] for found in NUMBER.finditer(right) if found[1] not in programs]
    refusal = coqc(folder, "Edited.v", f"{programs}\n{''.join(numbers)}{certificate}{proof}").stderr
    return None if REFUSALS.search(" ".join(refusal.split())) else f"{name}: {refusal}"


def wrong_target_failures(folder: Path) -> list[str | None]:
    """Keeps the proof of each program's translation, and puts a wrong target in the translation's place."""
    results: list[str | None] = []
    for source in sorted(FOREIGN.glob("wrong/*.fg")):
        right, wrong = exported(source), exported(source, "--target", source.with_suffix(".tl"))
        if "Theorem proved " in right and "Definition target" in wrong:
            results.append(refusal_failure(folder, source.name, right, wrong))
    return results or ["no wrong target was tried"]


def constant_failures(folder: Path, pairs: list[Path]) -> list[str | None]:
    """Keeps the proof of each right target, and adds 1 to a constant where that makes the target wrong."""
    results: list[str | None] = []
    for source in pairs:
        target, flags = source.with_suffix(".tl"), question(source)
        text, right = target.read_text(encoding="utf-8"), exported(source, "--target", target, *flags)
        for found in re.finditer(r"(?<=#int )\d+", text if "Theorem proved " in right else ""):
            changed = folder / "changed.tl"
            changed.write_text(f"{text[: found.start()]}{int(found[0]) + 1}{text[found.end() :]}", encoding="utf-8")
            if featherstep("prove", source, "--target", changed, *flags)["proof"]["status"] == "refuted":
                wrong = exported(source, "--target", changed, *flags)
                results.append(refusal_failure(folder, f"{source.name} at {found.start()}", right, wrong))
                break
    print(f"changed constants: {len(results)} targets")
    return results or ["no constant was changed"]


def primitive_failures(folder: Path) -> list[str | None]:
    """Coq must print what the machines print, for each operation at its edges."""
    edges = [int(edge, 16) for edge in re.findall(r"0x\w+", (folder / "theory/Spec/Printable.v").read_text())]
    points = [*range(128), *(point for edge in edges for point in (edge - 1, edge) if not 0xD800 <= point <= 0xDFFF)]
    quoted = ["".join(f"\\U{point:08x}" for point in points[at : at + 300]) for at in range(0, len(points), 300)]
    orders = "a == b, a != b, a < b, a <= b, a > b, a >= b"
    functions = f"""
        func n(a int, b int) string {{ return fmt.Sprint(a + b, a - b, a * b, -a, {orders}) }}
        func d(a int, b int) string {{ return fmt.Sprint(a / b, a % b) }}
        func s(a string, b string) string {{ return fmt.Sprint(a + b, {orders}) }}
        func v(a any) string {{ return fmt.Sprintf("%v %#v %d %s %t", a, a, a, a, a) }}
        func q(a string) string {{ return fmt.Sprintf("%#v", a) }}"""
    mains = [
        [f"n({a}, {b})" for b in NUMBERS] + [f"d({a}, {b})" for b in sorted(NUMBERS, key=bool)[::-1]] for a in NUMBERS
    ]
    mains += [[f's("{a}", "{b}")' for b in TEXTS] for a in TEXTS[:6]] + [[f'q("{text}")'] for text in quoted]
    mains += [[f"v({a})" for a in [*NUMBERS, "true", "false", *(f'"{text}"' for text in TEXTS)]]]

    def failure(number: int) -> str | None:
        source, body = folder / f"edges{number}.go", "".join(f"fmt.Println({call}); " for call in mains[number])
        source.write_text(f"{functions}\nfunc main() {{ {body} }}", encoding="utf-8")
        text = exported(source)
        if "Theorem source_run " not in text or "Theorem target_run " not in text:
            return f"a run is left out of {mains[number]}"
        return coqc(folder, f"Edges{number}.v", text).stderr or None

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(failure, range(len(mains))))


def polynomial_failures(folder: Path) -> list[str | None]:
    """Polynomials reach their normal form in an export. If `ring` did not work there, only time would show it."""
    goal = "Goal forall a, wrap (wrap (a * 2) + 1) = wrap (1 + wrap (a + a)). intros; Solver.normal_forms."
    same = "lazymatch goal with |- ?a = ?a => reflexivity end. Qed."
    text = exported(ROOT / "corpus/programs" / EDITED).partition("\nDefinition ")[0]
    return [coqc(folder, "Polynomial.v", f"{text}\n{goal} {same}").stderr or None]


def certification_failures(scratch: Path, folders: list[Path]) -> list[str | None]:
    """Every program that is proved must be certified. A folder with targets is one of pairs."""
    results: list[str | None] = []
    for number, folder in enumerate(folders):
        report, start = scratch / f"certified{number}", time.perf_counter()
        targets = ["--targets", str(folder)] if any(folder.rglob("*.tl")) else []
        command: list[str | Path] = [binary(), "batch", folder, *targets, "--certify", "--out", report]
        subprocess.run(command, capture_output=True, check=False)
        proved = [row for row in summary(report) if row["proof"] == "proved" and row["scheme"] != "dictionaries"]
        missed = [row["program"] for row in proved if row["certified"] != "true"]
        for source in (file for file in folder.glob("*.fg") if targets and question(file)):
            proof = featherstep("prove", source, "--target", source.with_suffix(".tl"), *question(source), "--certify")
            missed += [source.name] if proof["proof"]["status"] == "proved" and not proof["proof"]["certified"] else []
        seconds = time.perf_counter() - start
        print(f"{folder.name}: {len(proved)} proved, {len(missed)} not certified, {seconds:.0f} s")
        results.append(f"in {folder}, not certified: {missed}" if missed or not proved else None)
    return results


def dictionary_failures(folder: Path, folders: list[Path], count: str) -> list[str | None]:
    """Coq must check each generic program under dictionaries, and refuse its theorem for a planted fault."""
    generated, scheme = folder.with_suffix(".generics"), DICTIONARIES
    subprocess.run([binary(), "generate", "--generics", "--count", count, "--out", generated], check=True)
    results = [export_and_make(folder, ROOT / "corpus/programs/generics", generated, *folders, *scheme)]
    files = sorted(folder.glob("programs/*.v"))
    theorems = [file for file in files if "translation_related" in file.read_text()]
    outside = (folder / "left-out.txt").read_text(encoding="utf-8")
    print(f"dictionaries: {len(theorems)} theorems, {outside.count(UNCOVERED)} programs with a zero value or a name")
    results.append("a program has no proof" if "there is no proof" in outside else None)
    results.append(None if len(theorems) >= int(count) else "generated programs lack their theorem")
    for fault, name in PLANTED.items():
        source = ROOT / "corpus/programs/generics" / name
        is_certified = featherstep("prove", source, *scheme, "--certify")["proof"]["certified"]
        results.append(None if is_certified else f"{name} is not certified")
        right = exported(source, *scheme)
        programs = exported(source, *scheme, "--fault", fault).partition("\nTheorem ")[0]
        refusal = coqc(folder, "Edited.v", programs + right[right.index("\nTheorem proved ") :]).stderr
        results.append(None if MISMATCH in " ".join(refusal.split()) else f"{fault} is not refused: {refusal}")
    return results


def generic_failures(folder: Path) -> list[str | None]:
    """Each program must be proved under dictionaries, and certified within 10 s unless Coq has no terms for it."""
    results: list[str | None] = []
    sources, uncovered, start = sorted(folder.glob("*.fg*")), 0, time.perf_counter()
    for source in sources:
        target = ["--target", str(beside)] if (beside := source.with_suffix(".tl")).exists() else []
        flags = [*target, *question(source), *DICTIONARIES, "--certify", "--coq-timeout", "10"]
        proof = featherstep("prove", source, *flags)["proof"]
        is_uncovered = not target and UNCOVERED in str(proof)
        uncovered += is_uncovered
        results.append(None if proof["certified"] or is_uncovered else f"{source} is not certified: {proof}")
    print(f"{folder.name}: {len(sources)} generic, {uncovered} not covered, {time.perf_counter() - start:.0f} s")
    return results or [f"{folder} has no generic program"]


def mutant_failures(folder: Path, count: int) -> list[str | None]:
    """So many proved mutants of generic programs must be certified."""
    report, start = folder.with_suffix(".report"), time.perf_counter()
    write_proved_mutants(folder, count)
    command: list[str | Path] = [binary(), "batch", folder, "--targets", folder, "--certify", "--out", report]
    subprocess.run([*command, *DICTIONARIES, *BRIEFLY], capture_output=True, check=False)
    rows = summary(report)
    missed = [row["program"] for row in rows if row["certified"] != "true"]
    print(f"proved mutants: {len(rows)}, {len(missed)} not certified, {time.perf_counter() - start:.0f} s")
    return [f"of {len(rows)} mutants, not certified: {missed}" if missed or len(rows) != count else None]


def write_proved_mutants(folder: Path, count: int) -> None:
    """Fills a new folder with pairs: a generated generic program, and a mutant of its translation that is proved."""
    rng, seen = random.Random(1), set()
    folder.mkdir()
    for seed in range(count):
        with tempfile.TemporaryDirectory() as name:
            programs, pairs, report = (Path(name) / it for it in ["programs", "pairs", "report"])
            generate = ["generate", "--generics", "--seed", str(seed), "--count", "10", "--out", str(programs)]
            subprocess.run([binary(), *generate], check=True, capture_output=True)
            pairs.mkdir()
            for source in sorted(programs.glob("*.fg*")):
                right = subprocess.check_output([binary(), "translate", source, *DICTIONARIES], encoding="utf-8")
                for at, mutate in enumerate(MUTATIONS.values()):
                    if (text := mutate(right, rng) or right).split() != right.split() and text not in seen:
                        seen.add(text)
                        shutil.copy(source, pairs / f"{source.stem}-{at}.fgg")
                        (pairs / f"{source.stem}-{at}.tl").write_text(text, encoding="utf-8")
            command: list[str | Path] = [binary(), "batch", pairs, "--targets", pairs, "--out", report]
            subprocess.run([*command, *DICTIONARIES, *BRIEFLY], capture_output=True, check=False)
            for row in summary(report):
                if row["proof"] == "proved":
                    for file in pairs.glob(f"{Path(row['program']).stem}.*"):
                        shutil.copy(file, folder)
                    if (count := count - 1) == 0:
                        return
    raise SystemExit("too few mutants are proved")


def layout_failures(folder: Path, layout: str | Path, certified: list[Path], reported: list[Path]) -> list[str | None]:
    """In this layout every program must be proved and certified, and Coq must accept the reports of some."""
    report, start = folder.with_suffix(".layout"), time.perf_counter()
    command: list[str | Path] = [binary(), "batch", *certified, "--layout", layout, "--certify", "--out", report]
    subprocess.run(command, capture_output=True, check=False)
    rows = summary(report)
    missed = [row["program"] for row in rows if row["certified"] != "true"]
    results = [f"in {layout}, not certified: {missed}" if missed or not rows else None]
    results += [export_and_make(folder, *reported, "--layout", layout), *coverage_failures(folder)]
    seconds = time.perf_counter() - start
    print(f"{Path(layout).stem}: {len(rows)} programs, {len(missed)} not certified, {seconds:.0f} s")
    return results


def wrong_layout_failures(folder: Path, layouts: list[str | Path]) -> list[str | None]:
    """Keeps each layout's target and proof under another's forms. Spec/ must have a bundled layout's own."""
    exports = [exported(ROOT / "corpus/programs" / EDITED, "--layout", layout) for layout in layouts]
    results: list[str | None] = []
    for at, (layout, right) in enumerate(zip(layouts, exports, strict=True)):
        other = (at + 1) % len(OTHER_LAYOUTS)
        wrong = FORMS.sub(FORMS.findall(exports[other])[0], right)
        results.append(refusal_failure(folder, f"{layout} read as {layouts[other]}", right, wrong))
        is_refused = refusal_failure(folder, "unchanged", right, right) is None
        results.append(f"{layout} is refused under its own forms" if is_refused else None)
        if layout in OTHER_LAYOUTS:
            same = f"{right.partition('Module Found')[0]}Goal forms = {layout}. reflexivity. Qed."
            results.append(coqc(folder, "Edited.v", same).stderr or None)
    return results


def all_layouts_failures(folder: Path, layouts: list[Path], count: int) -> list[str | None]:
    generated, programs = folder.with_suffix(".generated"), ROOT / "corpus/programs"
    subprocess.run([binary(), "generate", "--seed", "2", "--count", str(count), "--out", generated], check=True)
    own: list[str | Path] = [*OTHER_LAYOUTS]
    for name, forms in ODD_LAYOUTS.items():
        file = folder.with_name(f"{name}.toml")
        file.write_text(forms, encoding="utf-8")
        own.append(file)
    reported = [programs / it for it in REPORTED]
    results = wrong_layout_failures(folder, own)
    for layout in [*own, *layouts]:
        results += layout_failures(folder, layout, [programs, generated], reported)
    return results + spec_failures(folder)


def tampering_failures(folder: Path) -> list[str | None]:
    """Each file states, of fifty certificates, that the verified checker answers as the Rust kernel does.

    Others have a wrong target, with the rules that an unsound kernel takes for its proof.
    """
    test = ["cargo", "test", "--quiet", "--workspace", "--lib", "tampered_certificates", "--", "--ignored"]
    subprocess.run(test, cwd=ROOT, env={**os.environ, "TAMPERED": str(folder)}, capture_output=True, check=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = list(pool.map(lambda file: coqc(folder, file.name, file.read_text()), folder.glob("Tampered*.v")))
    return [run.stderr if run.returncode else None for run in runs] or ["no certificate was tampered with"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generated", type=int, default=200, metavar="N")
    parser.add_argument("folders", nargs="*", type=Path, help="more programs to certify, or pairs of them")
    parser.add_argument("--generics", action="append", default=[], type=Path, help="more to check under dictionaries")
    parser.add_argument("--in-layouts", type=int, default=10, metavar="N", help="generated programs for each layout")
    parser.add_argument("--layout", action="append", default=[], type=Path, metavar="FILE", help="one more layout")
    parser.add_argument("--generic-targets", action="append", default=[], type=Path, help="more pairs in FGG")
    parser.add_argument("--mutants", type=int, default=30, metavar="N", help="proved mutants of generic programs")
    args = parser.parse_args()
    count = str(args.generated)
    if not shutil.which("coqc"):
        parser.error("coqc is missing; on Debian it is in coq")
    with tempfile.TemporaryDirectory() as name:
        folder, generated = Path(name) / "coq", Path(name) / "generated"
        subprocess.run([binary(), "generate", "--seed", "1", "--count", count, "--out", generated], check=True)
        if failure := export_and_make(folder, ROOT / "corpus/programs", generated):
            return conclude(1, [failure])
        print((folder / "left-out.txt").read_text(encoding="utf-8"), end="")
        results = theory_failures(folder) + spec_failures(folder) + automation_failures(folder)
        results += coverage_failures(folder) + edit_failures(folder) + printing_failures(folder)
        results.append(export_and_make(folder, FOREIGN, "--targets", FOREIGN))
        results += wrong_target_failures(folder) + tampering_failures(folder) + primitive_failures(folder)
        pairs = [
            file for it in [FOREIGN / "right", ROOT / "examples", *args.folders] for file in sorted(it.glob("*.fg"))
        ]
        results += constant_failures(folder, [file for file in pairs if file.with_suffix(".tl").exists()])
        results += dictionary_failures(folder, args.generics, count) + polynomial_failures(folder)
        own = [ROOT / "corpus/programs", generated, FOREIGN / "right", FOREIGN / "rules"]
        results += certification_failures(Path(name), own + args.folders)
        for generic in [ROOT / "corpus/programs/generics", FOREIGN / "generic/right", *args.generic_targets]:
            results += generic_failures(generic)
        results += mutant_failures(Path(name) / "mutants", args.mutants)
        results += all_layouts_failures(folder, args.layout, args.in_layouts)
    return conclude(len(results), [result for result in results if result])


if __name__ == "__main__":
    sys.exit(main())
