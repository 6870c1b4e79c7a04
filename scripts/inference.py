#!/usr/bin/env python3
"""Generates calls with their type arguments left out, and compares the inferred ones with Go's.

Where Go accepts a call, the results must be equal. A call that only featherstep accepts is counted.
"""

from __future__ import annotations

import argparse
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from common import conclude, featherstep

PRELUDE = """package main
import "fmt"
type Thing interface{}
type Tag[U any] interface{}
type Get[U any] interface{ get() U }
type Put[U any] interface{ put(u Tag[U]) int }
type Both[U any] interface{ Get[U]; Put[U] }
type Box[U any] struct{ u U }
type Shown[T any, U any] struct{}
func (b Box[U]) get() U { return b.u }
func (b Box[U]) put(u Tag[U]) int { return 0 }
"""
GENERIC = ["Tag", "Get", "Put", "Both", "Box"]
CONSTANTS = {"int": "1", "string": '"s"', "bool": "1 < 2"}
GROUND = [*CONSTANTS, "any", "Thing"]


def some_type(rng: random.Random, leaves: list[str], depth: int) -> str:
    if depth == 0 or rng.random() < 0.4:
        return rng.choice(leaves)
    return f"{rng.choice(GENERIC)}[{some_type(rng, leaves, depth - 1)}]"


def value(ty: str) -> str:
    """An expression that may be assigned to the type."""
    head, _, rest = ty.partition("[")
    return f"Box[{rest}{{{value(rest[:-1])}}}" if rest else CONSTANTS.get(head, "1")


def call(rng: random.Random, number: int) -> str:
    """One line: a generic function, and a function that calls it with arguments that nearly fit."""
    chosen = {name: some_type(rng, GROUND, 1) for name in "TU"}
    params = [some_type(rng, ["T", "U"], 2) for _ in range(rng.randint(1, 4))]
    variables, arguments = "", []
    for at, param in enumerate(params):
        ty = re.sub(r"\b[TU]\b", lambda it: chosen[it[0]] if rng.random() < 0.8 else rng.choice(GROUND), param)
        is_variable = rng.random() < 0.6
        variables += f"var v{at} {ty} = {value(ty)}; " if is_variable else ""
        arguments.append(f"v{at}" if is_variable else value(ty))
    bound = rng.choice(["any", "any", "any", "Get[U]", "Put[U]", "Tag[U]"])
    given = f"[{chosen['T']}]" if rng.random() < 0.15 else ""
    formals = ", ".join(f"p{at} {param}" for at, param in enumerate(params))
    callee = f"func f{number}[T {bound}, U any]({formals}) Shown[T, U] {{ return Shown[T, U]{{}} }}"
    return f"{callee}; func g{number}() any {{ {variables}return f{number}{given}({', '.join(arguments)}) }}\n"


def program(calls: dict[int, str]) -> str:
    prints = "".join(f'fmt.Printf("%#v\\n", g{number}())\n' for number in calls)
    return f"{PRELUDE}{''.join(calls.values())}func main() {{\n{prints}}}\n"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    rng = random.Random(args.seed)
    calls = {number: call(rng, number) for number in range(args.count)}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "main.go"

        def under_go(calls: dict[int, str]) -> subprocess.CompletedProcess[str]:
            file.write_text(program(calls), encoding="utf-8")
            return subprocess.run(["go", "run", "-gcflags=-e", file], capture_output=True, text=True, check=False)

        def ours(number: int) -> str | None:
            file.write_text(program({number: calls[number]}), encoding="utf-8")
            output: str | None = featherstep("run", file).get("output")
            return output

        lines = re.findall(r"main\.go:(\d+):", under_go(calls).stderr)
        refused = {int(line) - PRELUDE.count("\n") - 1 for line in lines}
        accepted = {number: text for number, text in calls.items() if number not in refused}
        printed = zip(accepted, under_go(accepted).stdout.splitlines(keepends=True), strict=True)
        failures = [f"{calls[number]}Go: {go}ours: {ours(number)}" for number, go in printed if ours(number) != go]
        print(f"Go refuses {len(refused)}, of which featherstep accepts {sum(bool(ours(n)) for n in refused)}")
    return conclude(len(accepted), failures)


if __name__ == "__main__":
    sys.exit(main())
