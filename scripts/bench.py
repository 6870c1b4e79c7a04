#!/usr/bin/env python3
"""Times featherstep beside compiled Go, and prints Markdown tables. Linux only.

Commands take turns within each round, so that a slow spell of the machine hits all alike.
"""

from __future__ import annotations

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from common import LAYOUTS, ROOT, binary, featherstep
from schemes import SCHEMES, doubling

Command = Sequence[str | Path]
WORKLOADS = [("counter", 20), ("casts", 20), ("ackermann", 8)]
MODES = ["run --machine fg", "run --machine tl", "check"]
PARTS = ["go", "sizes", "scaling", "layouts", "generics", "throughput", "slow-paths", "disk", "translators", "coq"]
# The exit codes of a command in which a program may use up its fuel.
MAY_RUN_OUT = (0, 3)
LIST = """package main
type List[A any] interface { len() int; push(a A) List[A] }
type Nil[A any] struct{}
type Cons[A any] struct { h A; t List[A] }
func (n Nil[A]) len() int { return 0 }
func (c Cons[A]) len() int { return 1 + c.t.len() }
func (n Nil[A]) push(a A) List[A] { return Cons[A]{a, n} }
func (c Cons[A]) push(a A) List[A] { return Cons[A]{a, c} }
func two[A any](a A) List[A] { return Nil[A]{}.push(a).push(a) }"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float


def once(command: Command, feed: Command | None = None, codes: Sequence[int] = (0,)) -> Cost:
    """Runs a command under GNU time, perhaps with another's output as its input."""
    feeder = subprocess.Popen(feed, stdout=subprocess.PIPE) if feed else None
    start = time.perf_counter()
    done = subprocess.run(
        ["time", "-f", "%U %S %M", *command],
        stdin=feeder.stdout if feeder else subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        check=False,
    )
    if done.returncode not in codes:
        raise SystemExit(f"{' '.join(map(str, command))}: {done.stderr}")
    seconds = time.perf_counter() - start
    if feeder:
        feeder.wait()
    user, system, kilobytes = map(float, done.stderr.splitlines()[-1].split())
    return Cost(seconds, user + system, kilobytes * 1024 / 1e6)


def medians(commands: Mapping[str, Command], rounds: int, codes: Sequence[int] = (0,)) -> dict[str, Cost]:
    """The median times and the peak memory of each command."""
    runs = [{name: once(command, codes=codes) for name, command in commands.items()} for _ in range(rounds)]
    return {
        name: Cost(
            statistics.median(run[name].seconds for run in runs),
            statistics.median(run[name].cpu_seconds for run in runs),
            max(run[name].megabytes for run in runs),
        )
        for name in commands
    }


def sized(name: str, size: int, folder: Path) -> Path:
    path = folder / f"{name}{size}.go"
    text = (ROOT / "corpus/families" / f"{name}.fg.j2").read_text(encoding="utf-8")
    # Go needs the program as it is written, and no command prints that.
    numeral = "Succ{" * size + "Zero{}" + "}" * size
    path.write_text(text.replace("{{ unary(n) }}", numeral).replace("{{ n }}", str(size)), encoding="utf-8")
    return path


def against_go(folder: Path, rounds: int) -> None:
    table = []
    for name, size in WORKLOADS:
        source = sized(name, size, folder)
        subprocess.run(["go", "build", "-o", source.with_suffix(""), source], check=True)
        ours = {mode: [binary(), *mode.split(), str(source)] for mode in MODES}
        table.append(medians({"Go": [source.with_suffix("")], **ours}, rounds))
    print("| | " + " | ".join(f"`{name}` {size}" for name, size in WORKLOADS) + " | times Go | in CPU time |")
    print("| --- |" + " ---: |" * 5)
    for mode in ["Go", *MODES]:
        cells = [f"{row[mode].seconds:.2f} s, {row[mode].megabytes:.0f} MB" for row in table]
        wall = statistics.geometric_mean(row[mode].seconds / row["Go"].seconds for row in table)
        cpu = statistics.geometric_mean(row[mode].cpu_seconds / row["Go"].cpu_seconds for row in table)
        label = f"`{mode}`" if mode in MODES else "compiled Go"
        print(f"| {label} | {' | '.join(cells)} | {wall:.1f} | {cpu:.1f} |")


def scaling(folder: Path, rounds: int) -> None:
    for name in ["counter", "casts"]:
        small, large = medians({str(n): [binary(), "check", sized(name, n, folder)] for n in (17, 20)}, rounds).values()
        # Size 20 has eight times the steps of size 17.
        print(f"| `check` on ten times the steps, `{name}` | {large.seconds / small.seconds * 10 / 8:.1f} times |")
        print(f"| peak memory of `check`, `{name}` 17 and 20 | {small.megabytes:.0f} and {large.megabytes:.0f} MB |")
    traces: list[Command] = [[binary(), "trace", sized("casts", n, folder), "-o", "-"] for n in (13, 16)]
    small, large = (once([binary(), "verify", "-"], trace) for trace in traces)
    print(f"| peak memory of `verify`, `casts` 13 and 16 | {small.megabytes:.0f} and {large.megabytes:.0f} MB |")


def layouts(folder: Path, rounds: int) -> None:
    """The time of `check` for each transition, over that in the paper's layout, on the workload where it is most."""
    worst = dict.fromkeys(LAYOUTS, 0.0)
    for name, size in WORKLOADS:
        checks: dict[str, Command] = {it: ["check", sized(name, size, folder), "--layout", it] for it in LAYOUTS}
        costs = medians({layout: [binary(), *check] for layout, check in checks.items()}, rounds)
        each = {}
        for layout, check in checks.items():
            report = featherstep(*check)
            each[layout] = costs[layout].seconds / (report["fg"]["transitions"] + report["tl"]["transitions"])
        worst = {layout: max(worst[layout], each[layout] / each["paper"]) for layout in LAYOUTS}
    figures = ", ".join(f"{layout} {ratio:.1f}" for layout, ratio in worst.items() if layout != "paper")
    print(f"| `check` per transition, against the paper's layout, at most | {figures} times |")


def generics(folder: Path, rounds: int) -> None:
    (many := folder / "doubling.go").write_text(doubling(1000), encoding="utf-8")
    (cost,) = medians({"check": [binary(), "check", many]}, rounds).values()
    print(f"| `check` of 1,000 functions with 2¹⁰⁰⁰ instances | {cost.seconds:.2f} s, {cost.megabytes:.0f} MB |")
    lists = sized("lists", 20_000, folder)
    checks: dict[str, Command] = {name: ["check", lists, "--scheme", name] for name in SCHEMES}
    costs = medians({name: [binary(), *check] for name, check in checks.items()}, rounds)
    closed, passing = (costs[name].seconds / featherstep(*check)["tl"]["steps"] for name, check in checks.items())
    print(f"| `check` of `generic` per TL step, dictionaries against monomorphised | {passing / closed:.2f} times |")


def throughput(folder: Path, rounds: int) -> None:
    programs, count = folder / "generated", 10_000
    subprocess.run([binary(), "generate", "--count", "1000", "--out", programs], check=True, stderr=subprocess.DEVNULL)
    # The first program warms Go's cache. A loop would only time its stack overflowing, so none is counted.
    go_seconds = []
    for path in sorted(programs.iterdir())[:31]:
        start = time.perf_counter()
        done = subprocess.run(["go", "run", shutil.copy(path, folder / "one.go")], capture_output=True, check=False)
        go_seconds += [] if b"stack overflow" in done.stderr else [time.perf_counter() - start]
    go_rate = 1 / statistics.mean(go_seconds[1:])
    tasks: dict[str, Command] = {
        "search": ["search", "--count", str(count)],
        "batch of 1,000 generated programs": ["batch", programs],
        "batch of the corpus": ["batch"],
    }
    for name, task in tasks.items():
        commands: dict[str, Command] = {
            jobs: [binary(), *task, "--jobs", jobs, "--out", folder / name] for jobs in "12"
        }
        one, two = medians(commands, rounds).values()
        print(f"| {name}, two jobs against one | {one.seconds / two.seconds:.2f} times as fast |")
        if name == "search":
            for jobs, rate in [("two jobs", count / two.seconds), ("one job", count / one.seconds)]:
                figures = f"{rate:.0f} programs/s, {rate / go_rate:.0f} times"
                print(f"| search with {jobs}, against `go run` | {figures} |")


def slow_paths(folder: Path, rounds: int) -> None:
    sort, target = ROOT / "corpus/programs/algorithms/merge-sort.fg", folder / "merge-sort.tl"
    target.write_bytes(subprocess.check_output([binary(), "translate", sort]))
    check: Command = [binary(), "check", sort]
    own, foreign = medians({"own": check, "foreign": [*check, "--target", target]}, rounds).values()
    print(f"| `check --target` on `merge-sort`, against `check` | {foreign.seconds / own.seconds:.1f} times |")

    loops = {path.stem: path for path in sorted((ROOT / "workloads/loops").glob("*.fg"))}
    sources = {"casts": sized("casts", 20, folder), **loops}
    costs = medians({name: [binary(), "check", path] for name, path in sources.items()}, rounds, MAY_RUN_OUT)
    for name in loops:
        figures = f"{costs[name].seconds / costs['casts'].seconds:.1f} times, {costs[name].megabytes:.0f} MB"
        print(f"| `check` of `{name}`, against `casts` 20 | {figures} |")

    source, trace = sized("casts", 14, folder), folder / "trace.jsonl"
    commands: dict[str, Command] = {
        "check": [binary(), "check", source],
        "trace": [binary(), "trace", source, "-o", trace],
        "verify": [binary(), "verify", trace],
    }
    costs = medians(commands, rounds)
    for name in ["trace", "verify"]:
        ratio = costs[name].seconds / costs["check"].seconds
        print(f"| `{name}` on `casts` 14, against `check` | {ratio:.1f} times |")
    once([binary(), "trace", source, "-o", packed := folder / "trace.jsonl.gz"])
    print(f"| that trace, plain and as `.gz` | {megabytes(trace):.0f} and {megabytes(packed):.0f} MB |")

    search: Command = [binary(), "search", "--exhaustive", "10", "--out", folder / "exhaustive", "--jobs"]
    one, two = medians({jobs: [*search, jobs] for jobs in "12"}, rounds).values()
    print(f"| `search --exhaustive 10`, two jobs against one | {one.seconds / two.seconds:.2f} times as fast |")


def ladder(branches: int) -> tuple[str, str]:
    """Comparisons with constants, and a target in which each x < c has become x <= c - 1."""
    rungs = " ".join(f"if x < {3 * at} {{ return {at} }};" for at in range(branches))
    tests = "".join(f"#if(#le(X, #int {3 * at - 1}), #int {at}, " for at in range(branches))
    source = f"func f(x int) int {{ {rungs} return -1 }}\nfunc main() {{ _ = 0 }}"
    return source, f"let f@func' = \\_. \\(X,). {tests}#int -1{')' * branches}; in #int 0"


def small_functions(count: int) -> tuple[str, str]:
    """The same change, in so many functions of one comparison."""
    sources = [f"func f{at}(x int) int {{ if x < {at} {{ return 0 }}; return x }}" for at in range(count)]
    targets = [f"f{at}@func' = \\_. \\(X,). #if(#le(X, #int {at - 1}), #int 0, X);" for at in range(count)]
    return "\n".join([*sources, "func main() { _ = 0 }"]), "\n".join(["let", *targets, "in #int 0"])


def ifs_in_a_row(count: int) -> str:
    """Each has a variable of its own."""
    body = [f'x{at} := g({at}); if x{at} % 3 == 0 {{ fmt.Println("fizz", x{at}) }}' for at in range(count)]
    return "\n".join(["func g(x int) int { return x * 2 }", "func main() {", *body, "}"])


def sizes(folder: Path, rounds: int) -> None:
    """Each command at three sizes, in CPU time and peak memory."""

    def written(name: str, text: str) -> Path:
        (folder / name).write_text(text, encoding="utf-8")
        return folder / name

    def pair(texts: tuple[str, str], size: int) -> Command:
        return [written(f"pair{size}.go", texts[0]), "--target", written(f"pair{size}.tl", texts[1])]

    def visitor(size: int) -> Path:
        return written(f"visitor{size}.go", visitor_of(size))

    def refuted(size: int) -> Command:
        source, target = small_functions(size)
        return ["check", *pair((source, target.replace("#int 6),", "#int 7),")), size)]

    def traced(size: int) -> Path:
        once([binary(), "trace", sized("casts", size, folder), "-o", trace := folder / f"casts{size}.jsonl"])
        return trace

    def generated(size: int) -> Path:
        once([binary(), "generate", "--count", str(size), "--out", folder / f"generated{size}"])
        return folder / f"generated{size}"

    def batched(size: int) -> Path:
        once([binary(), "batch", generated(size), "--out", folder / f"batch{size}"], codes=MAY_RUN_OUT)
        return folder / f"batch{size}"

    endless, hundreds = ROOT / "workloads/loops/factorial-of-minus-one.fg", (100, 300, 1000)
    out: Command = ["--out", folder / "sized"]
    works: list[tuple[str, Sequence[int], Callable[[int], Command]]] = [
        ("`prove --target`, a ladder of n branches", (10, 30, 100), lambda n: ["prove", *pair(ladder(n), n)]),
        ("`prove --target`, n small functions", hundreds, lambda n: ["prove", *pair(small_functions(n), n)]),
        ("`check --target`, one of those wrong", hundreds, refuted),
        ("`check`, n `if`s in a row", (500, 1500, 5000), lambda n: ["check", written(f"ifs{n}.go", ifs_in_a_row(n))]),
        ("`check --fuel` n, factorial of −1", (10**5, 10**6, 10**7), lambda n: ["check", endless, "--fuel", str(n)]),
        (
            "`check --html`, a visitor of n kinds",
            hundreds,
            lambda n: ["check", visitor(n), "--html", folder / "p.html"],
        ),
        ("`translate`, that visitor", hundreds, lambda n: ["translate", visitor(n)]),
        ("`run`, `casts` n", (14, 17, 20), lambda n: ["run", sized("casts", n, folder)]),
        ("`trace`, `casts` n", (8, 10, 12), lambda n: ["trace", sized("casts", n, folder), "-o", "-"]),
        ("`verify`, that trace", (8, 10, 12), lambda n: ["verify", traced(n)]),
        ("`generate`, n programs", hundreds, lambda n: ["generate", "--count", str(n), "--out", folder / f"made{n}"]),
        ("`batch`, those programs", hundreds, lambda n: ["batch", generated(n), "--out", folder / f"batch{n}"]),
        ("`report`, that batch", hundreds, lambda n: ["report", batched(n)]),
        ("`search`, n programs", hundreds, lambda n: ["search", "--count", str(n), "--out", folder / "searched"]),
        ("`compare`, n programs", hundreds, lambda n: ["compare", "--with", "paper", "--count", str(n), *out]),
    ]
    print("\n| work | n | smallest | middle | largest |\n| --- | --- | ---: | ---: | ---: |")
    for name, counts, task in works:
        costs = medians({str(n): [binary(), *task(n)] for n in counts}, rounds, (0, 1, 3))
        cells = [f"{cost.cpu_seconds:.2f} s, {cost.megabytes:.0f} MB" for cost in costs.values()]
        print(f"| {name} | {'; '.join(f'{n:,}' for n in counts)} | {' | '.join(cells)} |")


def against_build(other: Path, folder: Path, rounds: int) -> None:
    sources = [sized(name, size, folder) for name, size in WORKLOADS]
    tasks: dict[str, list[Command]] = {mode: [[*mode.split(), source] for source in sources] for mode in MODES}
    for search in ["search --count 10000", "search --exhaustive 10"]:
        tasks[search] = [[*search.split(), "--out"]]
    for name, commands in tasks.items():
        ratios = []
        for task in commands:
            pair: dict[str, Command] = {
                label: [program, *task, *([folder / label] if task[-1] == "--out" else [])]
                for label, program in [("this", binary()), ("other", str(other))]
            }
            this, that = medians(pair, rounds).values()
            ratios.append(that.seconds / this.seconds)
        print(f"| `{name}`, against the other build | {statistics.geometric_mean(ratios):.2f} times as fast |")


def megabytes(path: Path) -> float:
    return sum(file.stat().st_size for file in [path, *path.rglob("*")] if file.is_file()) / 1e6


def disk(folder: Path, _rounds: int) -> None:
    programs, out = folder / "many", folder / "many-report"
    once([binary(), "generate", "--seed", "5", "--count", "100000", "--out", programs])
    cost = once([binary(), "batch", programs, "--compress", "--out", out], codes=MAY_RUN_OUT)
    figures = f"{megabytes(out):.0f} MB; {cost.seconds:.0f} s, {cost.megabytes:.0f} MB of memory"
    print(f"| `batch --compress` of 100,000 generated programs, on disk | {figures} |")


def translators(folder: Path, _rounds: int) -> None:
    """A batch under three translators, of which one is a command. Each size has the same number of pages."""
    build = ["cargo", "build", "--quiet", "--release", "--example", "inline_coercions"]
    subprocess.run(build, cwd=ROOT, check=True)
    command = ROOT / "target/release/examples/inline_coercions"
    (profile := folder / "inlined.toml").write_text(f'spelling = "go"\ntranslate = "\'{command}\'"', encoding="utf-8")
    flags: Command = ["--with", "paper", "--with", "dictionaries", "--with", profile, "--pages", "100", "--jobs", "1"]
    for count in (100, 1000, 10_000):
        once([binary(), "generate", "--seed", "5", "--count", str(count), "--out", folder / f"three{count}"])
        batch: Command = [binary(), "batch", folder / f"three{count}", *flags, "--out", folder / "three"]
        cost = once(batch, codes=MAY_RUN_OUT)
        figures = f"{cost.cpu_seconds:.1f} s of CPU, {cost.megabytes:.0f} MB"
        print(f"| `batch` of {count:,} generated programs under three translators | {figures} |")


def list_at(types: int) -> str:
    """A generic list, used at so many types."""
    uses = [f"type T{at} struct{{}}\nfunc u{at}() int {{ return two(T{at}{{}}).len() }}" for at in range(types)]
    return "\n".join([LIST, *uses, f"func main() {{ _ = {' + '.join(f'u{at}()' for at in range(types))} }}"])


def visitor_of(nodes: int) -> str:
    """So many kinds of node, and a visitor with a method for each."""
    lines = ["package main", "type Node interface { accept(v Visitor) int }", "type Count struct{}"]
    lines.append(f"type Visitor interface {{ {'; '.join(f'v{at}(n N{at}) int' for at in range(nodes))} }}")
    for at in range(nodes):
        lines.append(f"type N{at} struct {{ k int }}")
        lines.append(f"func (n N{at}) accept(v Visitor) int {{ return v.v{at}(n) }}")
        lines.append(f"func (c Count) v{at}(n N{at}) int {{ return n.k + {at} }}")
    return "\n".join([*lines, "func main() { _ = N0{1}.accept(Count{}) }"])


def coq(folder: Path, rounds: int) -> None:
    """CPU time of --certify, Coq's included. A proof that is not certified ends the benchmark."""
    batch: Command = [binary(), "batch", "--certify", "--out", folder / "certified"]
    first = once(["env", f"XDG_CACHE_HOME={folder / 'cache'}", *batch])
    print(f"| the first `batch --certify`, which compiles the theory | {first.seconds:.0f} s of wall time |")
    commands = {"corpus": batch}
    for count in ["100", "300"]:
        once([binary(), "generate", "--seed", "1", "--count", count, "--out", folder / f"small{count}"])
        commands[count] = [*batch, folder / f"small{count}"]
    sizes = {"a generic list at {} types": (list_at, 50), "a visitor of {} kinds of node": (visitor_of, 100)}
    for name, (program, size) in sizes.items():
        for count in [str(size), str(10 * size)]:
            (source := folder / f"{program.__name__}{count}.go").write_text(program(int(count)), encoding="utf-8")
            commands[name.format(count)] = [binary(), "prove", source, "--certify"]
    cached = {name: ["env", f"XDG_CACHE_HOME={folder / 'cache'}", *command] for name, command in commands.items()}
    seconds = {name: cost.cpu_seconds for name, cost in medians(cached, rounds).items()}
    print(f"| `batch --certify` of the corpus | {seconds.pop('corpus'):.1f} s of CPU |")
    print(f"| each further generated program | {(seconds.pop('300') - seconds.pop('100')) / 200:.2f} s of CPU |")
    for name, time_taken in seconds.items():
        print(f"| `prove --certify`, {name} | {time_taken:.1f} s of CPU |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", choices=PARTS, nargs="*", default=PARTS)
    parser.add_argument("--against", "--release", type=Path, metavar="BINARY", help="compare with another build")
    args = parser.parse_args()
    if not (shutil.which("go") and shutil.which("time")):
        parser.error("go and GNU time are needed; the figures are for Go 1.26")
    with tempfile.TemporaryDirectory() as name:
        if "go" in args.only:
            against_go(Path(name), args.rounds)
        if "sizes" in args.only:
            sizes(Path(name), args.rounds)
        print("\n| measure | result |\n| --- | ---: |")
        for part, measure in zip(
            PARTS[2:], [scaling, layouts, generics, throughput, slow_paths, disk, translators, coq], strict=True
        ):
            if part in args.only:
                measure(Path(name), args.rounds)
        if args.against:
            against_build(args.against, Path(name), args.rounds)
    return 0


if __name__ == "__main__":
    sys.exit(main())
