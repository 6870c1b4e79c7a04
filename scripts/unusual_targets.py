#!/usr/bin/env python3
"""Tries the proof kernel on seeded targets that no translation of ours, or mutant of one, is like.

They replace or define the scheme's helpers, build values and representations of types that the program
lacks, look into their arguments, and make calls that the source does not. Each is checked with
--probe-proved, so a proof that main's run or a probe contradicts is an internal error, and fails this script.
"""

from __future__ import annotations

import argparse
import json
import os
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from common import binary, conclude

DECLARATIONS = """
type Any interface{}
type I interface{ id() Any }
type A struct{}
type B struct{}
type S struct{ it Any }
type Box[T Any] struct{ it T }
func (this A) id() Any { return this }
func (this S) id() Any { return this.it }
func (this Box[T]) id() Any { return this }
func (this B) pass(x Any) Any { return x }
func (this B) keep[T Any](x T) T { return x }
"""
# A source has any of these, which decide what helpers and hidden types it has.
EXTRAS = [
    "func (this B) to[T Any](x Any) T { return x.(T) }",
    "func (this B) box(x Any) Any { return x.(Box[A]) }",
    "func (this B) zero[T Any]() T { var x T; return x }",
    "func same(x Any) bool { return x == x }",
    "func own(a A) A { return a }",
]
MAINS = ["_ = A{}", 'fmt.Printf("%#v", Box[A]{A{}})', "_ = B{}.pass(S{A{}})"]
STRUCTS = ["A", "B", "S", "Box"]
OTHER_VALUES = ["#int 1", '#string "s"', "#bool #true", "K_func' ()", "K_zero' ()", "K_Other ()", "K_type'A ()"]
OTHER_TYPES = ["K_type''int ()", "K_type''bool ()", "K_type'any' ()", "K_type'zero' ()", "K_own'0", "K_A ()"]
HELPERS = ["cast@'", "type@'", "same@'", "coerce'Any@'", "coerce'I@'", "zero@'", "name@'"]
HELPER = re.compile(r"  (\S+@') =.*?;\n", re.DOTALL)


@dataclass
class Writer:
    """Writes random TL. Some of it is of the program's types, and some is not."""

    rng: random.Random
    has_representations: bool
    is_extended: bool

    def is_odd(self) -> bool:
        return self.rng.random() < 0.3

    def typed(self, depth: int = 2) -> tuple[str, str]:
        """A value at its own type, and that type's representation."""
        if self.is_odd():
            at = self.rng.choice([0, self.rng.randrange(len(OTHER_VALUES))])
            return OTHER_VALUES[at], OTHER_TYPES[0] if at == 0 else self.rng.choice(OTHER_TYPES)
        name = self.rng.choice(STRUCTS if depth else STRUCTS[:2])
        if name == "S":
            return f"K_S ({self.any(depth - 1)},)", "K_type'S ()"
        if name == "Box":
            value, inner = self.typed(depth - 1)
            return f"K_Box ({value}, {inner if self.has_representations else ''})", f"K_type'Box ({inner},)"
        return f"K_{name} ()", f"K_type'{name} ()"

    def any(self, depth: int = 1) -> str:
        return f"K_Any ({self.typed(depth)[0]},)"

    def representation(self) -> str:
        return self.rng.choice(["K_type'Any ()", "K_type'I ()", self.typed()[1], self.typed()[1]])

    def evidence(self, representation: str) -> str:
        return rf"\V. K_Any (V,), {representation if self.has_representations else ''}"

    def call(self) -> str:
        """A call that the source does not make, whole or up to its receiver."""
        value, own = self.typed()
        box = f"K_Box ({value}, {own if self.has_representations else ''})"
        return self.rng.choice(
            [
                f"id@S (K_S ({self.any()},))",
                f"id@S (K_S ({self.any()},)) ()",
                f"id@Box ({self.evidence(own)}) ({box})",
                f"pass@B (K_B ()) ({self.any()},)",
                f"keep@B (K_B ()) ({value}, {self.evidence(own)})",
                f"cast@' ({own}, {value})",
                f"cast@' (K_type'Any (), {value})",
                f"cast@' ({self.representation()}, {value})",
                f"{self.rng.choice(HELPERS)} ({self.representation()})",
                f"#eq({self.any()}, {self.any()})",
            ]
        )

    def look(self, subject: str, prefix: str, names: list[str]) -> str:
        """Panics unless the subject has one of the program's own heads."""
        scalars = (
            ["#int", "#string", "#bool"] if prefix == "K_" else [f"K_type''{it}" for it in ("int", "string", "bool")]
        )
        heads = [prefix + name for name in names] + (scalars if self.is_extended else [])
        return f"case {subject} of [{', '.join(f'{head} _ -> ()' for head in heads)}]"

    def helper(self, name: str) -> str:
        result = self.rng.choice(["Y", "R", "()", self.typed()[0], self.any(), "case () of []"])
        heads = [f"K_type'{head}" for head in [*STRUCTS, "Any", "I"]] + ["K_type''int"]
        clauses = ", ".join(f"{head} _ -> {result}" for head in heads)
        return rf"  {name} = \(R, Y). case R of [{clauses}];" + "\n"


def before(work: str) -> str:
    """To be put before an expression."""
    return f"case ({work},) of (_,) -> "


def unusual(target: str, writer: Writer) -> str:
    rng = writer.rng
    inside = writer.look("V", "K_", STRUCTS)
    looks = {
        r"id@S = \X_this.": f"case X_this of K_S (K_Any (V,),) -> {inside}",
        r"pass@B = \X_this. \(X_x,).": f"case X_x of K_Any (V,) -> {inside}",
        r"keep@B = \X_this. \(X_x, C1, R1).": writer.look("R1", "K_type'", [*STRUCTS, "Any", "I"]),
        r"keep@B = \X_this. \(X_x, C1).": f"case C1 X_x of K_Any (V,) -> {inside}",
    }
    for start, look in looks.items():
        if rng.random() < 0.7:
            target = target.replace(start, f"{start} {before(look)}")
    if rng.random() < 0.1:
        start = r"id@A = \X_this. \()."
        target = target.replace(start, f"{start} {before(writer.call())}")
    methods, main = target.split("\nin ")
    if rng.random() < 0.2:
        own = "K_type'Box (K_type'A (),)" if main.startswith("K_Box") else "K_type'A ()"
        main = f"cast@' ({own}, {main})"
    else:
        main = before(writer.call()) + main
    methods += "\n"
    if rng.random() < 0.15:
        replaced = rng.choice(HELPERS)
        methods = HELPER.sub(lambda it: writer.helper(replaced) if it[1] == replaced else it[0], methods)
    defined = {it[1] for it in HELPER.finditer(methods)}
    return methods + "".join(writer.helper(name) for name in HELPERS if name not in defined) + f"in {main}"


def status_of(seed: int, number: int, folder: Path) -> str:
    """The proof's status, or else what went wrong."""
    rng = random.Random(f"{seed} {number}")
    extras = [extra for extra in EXTRAS if rng.random() < 0.2]
    source, target = folder / f"{number}.fgg", folder / f"{number}.tl"
    source.write_text("\n".join([DECLARATIONS, *extras, f"func main() {{ {rng.choice(MAINS)} }}\n"]), encoding="utf-8")
    scheme = ["--scheme", "dictionaries"]
    own = subprocess.check_output([binary(), "translate", source, *scheme], encoding="utf-8")
    is_extended = any(extra in extras for extra in EXTRAS[2:])
    target.write_text(unusual(own, Writer(rng, "R1" in own, is_extended)), encoding="utf-8")
    command: list[str | Path] = [binary(), "check", source, "--target", target, *scheme, "--probe-proved", "--json"]
    done = subprocess.run([*command, "--proof-budget", "100000"], capture_output=True, encoding="utf-8", check=False)
    if done.returncode in (0, 1, 3):
        return str(json.loads(done.stdout)["proof"]["status"])
    texts = (path.read_text(encoding="utf-8") for path in (source, target))
    return "\n".join([f"target {number}: {done.stdout}{done.stderr}", *texts])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(os.cpu_count()) as pool:
        counts = Counter(pool.map(lambda number: status_of(args.seed, number, Path(name)), range(args.count)))
    proved, refuted, left_open = (counts.pop(status, 0) for status in ("proved", "refuted", "open"))
    print(f"{proved} proved, {refuted} refuted, {left_open} open")
    failures = list(counts)
    if min(proved, refuted) < args.count // 10:
        failures.append("too few are proved, or too few refuted, for this to test anything")
    return conclude(args.count, failures)


if __name__ == "__main__":
    sys.exit(main())
