#!/usr/bin/env python3
"""Generates generic programs that print, and compares their output under each scheme with Go's.

Their structs have String, Error and GoString methods with any result, and are printed nested in one another,
through interfaces and through type parameters. Each program must also hold, which compares TL's output.
"""

from __future__ import annotations

import argparse
import random
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from common import conclude, featherstep

SCALARS = {"string": '"s"', "int": "7", "bool": "true"}
SHOWS = ['Sprintf("%v", {})', 'Sprintf("%#v", {})', 'Sprintf("%s", {})', 'Sprintf("%d", {})', "Sprint({}, 1)"]
SCHEMES = [[], ["--scheme", "monomorphise"], ["--scheme", "dictionaries"]]


@dataclass
class Struct:
    """A struct with one field for each of its type parameters."""

    name: str
    parameters: list[str]
    has_string: bool = False


def declare(rng: random.Random, struct: Struct) -> str:
    fields = {parameter: rng.choice("fF") + parameter for parameter in struct.parameters}
    formals = ", ".join(f"{parameter} {rng.choice(['any', 'comparable'])}" for parameter in struct.parameters)
    text = f"type {struct.name}[{formals}] struct {{ {'; '.join(f'{f} {ty}' for ty, f in fields.items())} }}\n"
    for method in ["String", "Error", "GoString"]:
        if rng.random() < 0.5:
            continue
        results = {"string": f'"{struct.name}.{method}"', "int": "1", "any": '"any"'}
        results |= {parameter: f"x.{field}" for parameter, field in fields.items()}
        result = rng.choice([*results, *fields])
        argument = "n int" if rng.random() < 0.1 else ""
        receiver = f"x {struct.name}[{', '.join(struct.parameters)}]"
        text += f"func ({receiver}) {method}({argument}) {result} {{ return {results[result]} }}\n"
        struct.has_string |= method == "String" and result == "T" and not argument
    return text


def typed_value(rng: random.Random, structs: list[Struct], depth: int) -> tuple[str, str]:
    """A type, and a value that may be assigned to it."""
    if depth == 0 or rng.random() < 0.3:
        ty = rng.choice(["string", "string", *SCALARS])
        value = SCALARS[ty]
    else:
        struct = rng.choice(structs)
        parts = [typed_value(rng, structs, depth - 1) for _ in struct.parameters]
        ty = f"{struct.name}[{', '.join(part[0] for part in parts)}]"
        value = f"{ty}{{{', '.join(part[1] for part in parts)}}}"
    return ("any" if rng.random() < 0.15 else ty), value


def program(rng: random.Random) -> str:
    structs = [Struct(f"S{number}", ["T", "U"][: rng.randint(1, 2)]) for number in range(3)]
    text = 'package main\nimport "fmt"\ntype Texter[T any] interface { String() T }\n'
    text += "".join(declare(rng, struct) for struct in structs)
    for name, bound in [("show", "any"), ("bounded", "Texter[string]")]:
        text += f"func {name}[T {bound}](x T) string {{ return fmt.{rng.choice(SHOWS).format('x')} }}\n"
    lines = []
    for _ in range(12):
        ty, value = typed_value(rng, structs, 3)
        lines.append(rng.choice([f"fmt.{rng.choice(SHOWS).format(value)}", f"show[{ty}]({value})"]))
    for struct in structs:
        if struct.has_string:
            arguments = ["string", "int"][: len(struct.parameters)]
            value = f"{struct.name}[{', '.join(arguments)}]{{{', '.join(SCALARS[ty] for ty in arguments)}}}"
            lines += [f"bounded({value})", f"show[Texter[string]]({value})"]
    return text + "func main() {\n" + "".join(f"fmt.Println({line})\n" for line in lines) + "}\n"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    rng = random.Random(args.seed)
    failures = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "main.go"
        for _ in range(args.count):
            text = program(rng)
            file.write_text(text, encoding="utf-8")
            go = subprocess.run(["go", "run", file], stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout
            for scheme in SCHEMES:
                ours = featherstep("check", file, *scheme)
                if (ours["verdict"], ours.get("output")) != ("holds", go):
                    failures.append(f"{scheme}\n{text}Go:\n{go}ours: {ours['verdict']}\n{ours.get('output')}")
                    break
    return conclude(args.count, failures)


if __name__ == "__main__":
    sys.exit(main())
