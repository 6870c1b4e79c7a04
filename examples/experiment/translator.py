#!/usr/bin/env python3
"""An example translator: the typed program as JSON on standard input, TL on standard output.

It is the paper's translation, but it builds an interface value where it stands, with no lambda round it.
With --flat it writes the layout of flat.toml, which has no tuples.
"""

import json
import sys
from typing import Any

Node = dict[str, Any]

is_flat = "--flat" in sys.argv
program = json.load(sys.stdin)
types = {declared["name"]: declared for declared in program["types"]}


def variable(name: str) -> str:
    return name if name == "_" else f"X_{name}"


def tuple_of(items: list[str]) -> str:
    return f"({items[0]},)" if len(items) == 1 else f"({', '.join(items)})"


def listed(items: list[str]) -> str:
    """What a constructor or a method is applied to."""
    return " ".join(f"({item})" for item in items) if is_flat else tuple_of(items)


def tagged(name: str, items: list[str]) -> str:
    return f"{types[name]['constructor']} {listed(items)}"


def entries(name: str) -> dict[str, str]:
    """For each method of a type: its function, or for an interface, the variable that `unpack` binds."""
    return {method["name"]: method.get("function", f"D{at}") for at, method in enumerate(types[name]["methods"])}


def pack(value: str, name: str, interface: str) -> str:
    """A value of type `name`, with the dictionary for `interface`."""
    own = entries(name)
    return tagged(interface, [value, *(own[method] for method in entries(interface))])


def unpack(term: str, interface: str, body: str, pattern: str = "V") -> str:
    return f"case {term} of {tagged(interface, [pattern, *entries(interface).values()])} -> {body}"


def assertion(term: str, interface: str, wanted: str) -> str:
    def rebuilt(name: str) -> str:
        fields = types[name].get("fields") if is_flat else None
        parts = ["Y"] if fields is None else [f"Y{at}" for at in range(len(fields))]
        return " ".join([types[name]["constructor"], *parts])

    if types[wanted]["kind"] != "interface":
        return unpack(term, interface, rebuilt(wanted), rebuilt(wanted))
    clauses = [f"{rebuilt(name)} -> {pack(rebuilt(name), name, wanted)}" for name in types[wanted]["implementers"]]
    return unpack(term, interface, f"case V of [{', '.join(clauses)}]")


def translate(node: Node) -> str:
    terms = [f"({translate(operand)})" for operand in node["operands"]]
    subject = node["operands"][0]["type"] if terms else ""
    match node["rule"]:
        case "td-var":
            return variable(node["name"])
        case "td-struct":
            return tagged(node["type"], terms)
        case "td-access":
            fields = [f"F{at}" for at in range(len(types[subject]["fields"]))]
            return f"case {terms[0]} of {tagged(subject, fields)} -> F{node['index']}"
        case "td-call-struct":
            return f"{entries(subject)[node['name']]} {terms[0]} {listed(terms[1:])}"
        case "td-call-iface":
            return unpack(terms[0], subject, f"{entries(subject)[node['name']]} V {listed(terms[1:])}")
        case "td-cons-struct-iface":
            return pack(terms[0], subject, node["type"])
        case "td-cons-iface-iface":
            return unpack(terms[0], subject, pack("V", subject, node["type"]))
        case "td-destr-iface-struct" | "td-destr-iface-iface":
            return assertion(terms[0], subject, node["type"])
        case "td-literal":
            return f"{types[node['type']]['constructor']} {node['text']}"
        case "td-prim":
            return f"#{node['name']}({', '.join(terms)})"
        case "td-let":
            return f"(\\{variable(node['name'])}. {terms[1]}) {terms[0]}"
        case "td-if":
            return f"#if({', '.join(terms)})"
    sys.exit(f"there is no rule {node['rule']}")


sys.stdout.buffer.write(b"let\n")
for method in program["methods"]:
    receiver, *parameters = map(variable, method["variables"])
    lambdas = "".join(f"\\{pattern}. " for pattern in [receiver, *(parameters if is_flat else [tuple_of(parameters)])])
    line = f"  {method['function']} = {lambdas}{translate(method['body'])};\n"
    sys.stdout.buffer.write(line.encode())
sys.stdout.buffer.write(f"in {translate(program['main'])}\n".encode())
