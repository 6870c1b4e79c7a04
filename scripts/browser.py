#!/usr/bin/env python3
"""Drives a report's pages in Chromium: sort, filter, highlight, fold and step, from files and over HTTP.

It needs the playwright package, and chromium on PATH or in CHROMIUM.
"""

from __future__ import annotations

import argparse
import csv
import functools
import io
import itertools
import math
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import ProxyHandler, build_opener

from common import ROOT, binary, conclude
from playwright.sync_api import Locator, Page, expect, sync_playwright

HOSTILE = "=<img src=x onerror=alert(1)>.fg"
BOXES = "all => all.map(it => it.getBoundingClientRect())"
OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
MEASURES = ("steps", "transitions", "words", "size")


def open_program(page: Page, name: str) -> None:
    with page.expect_navigation():
        page.locator("#programs").get_by_role("link", name=name).click()


def sorts(page: Page) -> None:
    def steps() -> list[int]:
        cells = page.locator("#programs td:nth-child(6)").all_inner_texts()
        return [int(cell.replace(",", "")) for cell in cells if cell]

    before = steps()
    for reverse in (False, True):
        page.get_by_role("button", name="FG steps").click()
        assert steps() == sorted(before, reverse=reverse) != before


def filters(page: Page) -> None:
    page.fill("#filter", "SORT algorithms")
    expect(page.locator("#programs tbody tr")).to_have_count(2)
    expect(page.locator("#matrix tbody td.holds")).to_have_count(2 * 15)
    page.fill("#filter", "")
    page.select_option("#verdict", "rejected")
    expect(page.locator("#programs tbody tr")).to_contain_text([HOSTILE])
    open_program(page, HOSTILE)
    expect(page.locator("#source")).to_have_text("</pre><script>alert(1)</script>")


def filters_by_proof(page: Page) -> None:
    rows = page.locator("#programs tbody tr")
    total = rows.count()
    page.select_option("#proof", "proved")
    # One file is rejected.
    expect(rows).to_have_count(total - 1)
    expect(rows.filter(has_text="generics/list.fg")).to_contain_text("generic")
    page.goto(urljoin(page.url, "../mixed/index.html"))
    for status, name in [("proved", "horner"), ("open", "unstated")]:
        page.select_option("#proof", status)
        expect(rows).to_have_count(1)
        expect(rows).to_contain_text([name])
    open_program(page, "unstated")
    expect(page.locator("#proof")).to_contain_text("lemma:")


def folds_a_proof(page: Page) -> None:
    open_program(page, "rules/interface-call.fg")
    proof = page.locator("#proof > details").first
    shown = proof.inner_text()
    proof.locator("summary").first.click()
    assert proof.inner_text() != shown


def highlights(page: Page) -> None:
    open_program(page, "rules/unicode.fg")
    page.locator("#source [data-at]", has_text="π").last.hover()
    expect(page.locator("#target .lit")).to_have_text(["X_π"])


def folds(page: Page) -> None:
    open_program(page, "rules/spare-index.fg")
    visible = page.locator(".witness:visible")
    total = visible.count()
    page.locator("button.fold").nth(1).click()
    expect(visible).to_have_count(total - 4)
    page.click("#fold-all")
    expect(visible).to_have_count(1)
    page.click("#unfold-all")
    expect(visible).to_have_count(total)


def steps(page: Page) -> None:
    open_program(page, "rules/struct-call.fg")
    rules = page.locator("#stepper .rule")
    page.keyboard.press("ArrowRight")
    expect(rules).to_have_text(["at the start", "at the start"])
    page.focus("#stepper")
    page.keyboard.press("ArrowRight")
    expect(rules).to_have_text(["step 1, by fg-call", "step 6, by tl-case"])
    expect(page.locator("#fg-machine .term")).to_have_text("A{}.second(A{}, B{})")
    page.keyboard.press("Shift+ArrowLeft")
    expect(rules).to_have_text(["at the start", "step 5, by tl-lambda"])
    expect(page.locator("#tl-machine .env")).to_contain_text("X_this ↦ K_A ()")
    expect(page.locator("#tl-machine .kont")).to_contain_text("□")
    page.click("#last")
    expect(page.locator("#stepper .term")).to_have_text(["B{}", "K_B ()"])


def shows_a_window_of_a_long_run(page: Page) -> None:
    open_program(page, "hanoi.fg")
    expect(page.locator("#window")).to_be_visible()


def shows_the_certificate(page: Page) -> None:
    open_program(page, "growing-values.fg")
    expect(page.locator("#certificate")).to_contain_text("Zero{}.count(Succ{_})")


def shows_the_cause_and_counterexample_first(page: Page) -> None:
    page.goto(page.url.replace("index.html", "refuted.html"))
    expect(page.locator("h2").first).to_contain_text("Cause")
    expect(page.locator("h2").nth(1)).to_have_text("Counterexample to theorem-1")
    expect(page.locator("#counterexample pre")).to_have_text(["A{}", "K_Any (K_B (),)"])


def every_page_fits_a_phone(page: Page) -> None:
    page.set_viewport_size({"width": 400, "height": 800})
    links = page.locator("#programs a").evaluate_all("links => links.map(link => link.href)")
    for link in [page.url, *(urljoin(page.url, f"../{name}/index.html") for name in ("compared", "several")), *links]:
        page.goto(link)
        assert page.evaluate("document.documentElement.scrollWidth") <= 400, link
        sizes = "all => all.slice(0, 200).map(it => it.getBoundingClientRect())"
        assert all(box["x"] < 300 for box in page.locator(".witness .place").evaluate_all(sizes)), link
        assert all(box["right"] <= 400 for box in page.locator(".plots svg").evaluate_all(sizes)), link


def a_small_plot_is_enlarged(page: Page) -> None:
    page.set_viewport_size({"width": 400, "height": 800})
    figure = page.locator("figure:visible").first
    figure.get_by_role("button", name="Enlarge").click()
    texts = figure.locator("text").evaluate_all(BOXES)
    assert texts and all(box["height"] >= 9 for box in texts if box["width"])


def names_the_schemes(page: Page) -> None:
    expect(page.locator("h1")).to_contain_text("4 by dictionaries")
    expect(page.locator("#programs tr", has_text="perfect-tree")).to_contain_text("dictionaries")
    expect(page.locator("#statistics tr", has_text="scheme dictionaries").locator("td").nth(1)).to_have_text("4")
    expect(page.locator("#programs-plots")).to_contain_text("per source step: paper by dictionaries")


def shows_the_rules_and_types_of_generics(page: Page) -> None:
    table = build_opener(ProxyHandler({})).open(urljoin(page.url, "cost.csv")).read().decode()
    rows = [row[1:4] for row in csv.reader(io.StringIO(table)) if "perfect-tree" in row[0]]
    open_program(page, "perfect-tree")
    assert page.locator("#cost td").all_inner_texts() == [cell for row in rows for cell in row]
    tree = page.locator("#tree").inner_text()
    assert "⟦Twin[Dot]⟧" in tree and "⟦T⟧" not in tree
    expect(page.locator(".plots")).to_contain_text("the run")
    expect(page.locator("#proof")).to_contain_text("Scope all")


def click_at(page: Page, mark: Locator, beside: int = 0) -> None:
    mark.evaluate("it => it.scrollIntoView({block: 'center'})")
    box = mark.bounding_box()
    assert box
    page.mouse.click(box["x"] + box["width"] / 2 + beside, box["y"] + box["height"] / 2)


def every_label_and_its_mark_open_their_program(page: Page) -> None:
    clicked = 0
    for measure in MEASURES:
        page.select_option("#measure", measure)
        for figure in page.locator("figure:visible").all():
            clicked += click_every_label_and_its_mark(page, figure)
    assert clicked >= 4 * len(MEASURES)


def click_every_label_and_its_mark(page: Page, figure: Locator) -> int:
    names = figure.locator(".label").all_text_contents()
    for name in names:
        click_at(page, figure.locator(".label", has_text=name))
        expect(page.locator("h1")).to_contain_text(name)
        page.go_back()
        with page.expect_navigation():
            mark = figure.locator(".spot", has_text=name)
            boxes, own = figure.locator(".spot").evaluate_all(BOXES), mark.evaluate_all(BOXES)[0]
            unit = own["width"] / 8
            near = [box for box in boxes if math.dist((box["x"], box["y"]), (own["x"], own["y"])) < 4.05 * unit]
            click_at(page, mark)
            if len(near) > 1:
                page.locator("#choice").get_by_role("link", name=name).click()
        expect(page.locator("h1")).to_contain_text(name)
        page.go_back()
    return len(names)


def labels_cover_no_mark(page: Page) -> None:
    for measure in MEASURES:
        page.select_option("#measure", measure)
        figure = page.locator("#programs-plots figure:visible").first
        labels, marks = (figure.locator(kind).evaluate_all(BOXES) for kind in (".label", ".spot"))
        assert labels and marks
        for a, b in itertools.product(labels, marks):
            assert (
                a["right"] <= b["left"] or b["right"] <= a["left"] or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]
            )


def a_click_goes_to_the_nearest_mark(page: Page) -> None:
    marks = page.locator("#programs-plots figure:visible").first.locator(".spot")
    places = [(box["x"], box["y"]) for box in marks.evaluate_all(BOXES)]
    shared = max(places, key=places.count)
    names = marks.all_text_contents()
    click_at(page, marks.nth(places.index(shared)))
    offered = set(page.locator("#choice a").all_inner_texts())
    assert len(offered) > 1 and offered >= {name for name, place in zip(names, places, strict=True) if place == shared}
    page.keyboard.press("Escape")
    expect(page.locator("#choice")).to_be_hidden()
    rightmost = places.index(max(places))
    click_at(page, marks.nth(rightmost), beside=12)
    expect(page.locator("h1")).to_contain_text(names[rightmost])


def keeps_the_place_in_the_table(page: Page) -> None:
    open_program(page, "rules/unicode.fg")
    page.go_back()
    expect(page.locator("#programs").get_by_role("link", name="rules/unicode.fg")).to_be_in_viewport()


def the_tree_works_by_keyboard(page: Page) -> None:
    open_program(page, "rules/spare-index.fg")
    rows = page.locator(".witness:visible")
    total = rows.count()
    page.focus("#beside")
    for key, focused, shown in [
        ("Tab", 0, total),
        ("ArrowDown", 1, total),
        ("ArrowLeft", 1, total - 4),
        ("ArrowRight", 1, total),
        ("ArrowRight", 2, total),
        ("ArrowUp", 1, total),
        ("End", total - 1, total),
    ]:
        page.keyboard.press(key)
        expect(rows.nth(focused)).to_be_focused()
        expect(rows).to_have_count(shown)
    expect(page.locator("#beside .lit").first).to_be_visible()
    page.keyboard.press("Enter")
    expect(page.locator("#stepper")).to_be_focused()
    page.keyboard.press("Escape")
    expect(rows.last).to_be_focused()


def open_wrong(page: Page, name: str) -> None:
    page.goto(urljoin(page.url, "../wrong/index.html"))
    open_program(page, name)


def marked_line(page: Page, listing: str) -> int:
    """The line of the mark in a listing, which has scrolled to it."""
    page.locator(listing).scroll_into_view_if_needed()
    expect(page.locator(f"{listing} mark").first).to_be_in_viewport()
    lines = page.locator(f"{listing} .line")
    assert "counter(line)" in lines.first.evaluate("it => getComputedStyle(it, '::before').content")
    return int(lines.evaluate_all("all => all.findIndex(it => it.querySelector('mark')) + 1"))


def lights_the_cause(page: Page) -> None:
    open_wrong(page, "late.fg")
    expect(page.locator("#cause h2")).to_have_text("Cause: run@A")
    expect(page.locator("#target")).to_contain_text("-- a comment")
    assert (marked_line(page, "#source"), marked_line(page, "#target")) == (4, 82)
    expect(page.locator("#cause h3")).to_contain_text(["source, at 4:", "target, at 82:"])
    expect(page.locator("#expected")).to_have_text("Expected: value A{}")
    expect(page.locator("figure")).to_have_count(0)


def shows_the_steps_before_a_late_panic(page: Page) -> None:
    open_wrong(page, "late.fg")
    total = int(page.locator("tr", has_text="transitions").nth(1).inner_text().split()[1].replace(",", ""))
    assert total > 1000
    page.get_by_role("button", name="Before the panic").click()
    expect(page.locator("#tl-machine .rule")).to_contain_text(f"step {total},")
    expect(page.locator("#tl-machine .control")).to_contain_text("K_B")
    expect(page.locator("#fg-machine .term")).to_have_text("A{}")
    page.click("#tl-back")
    expect(page.locator("#tl-machine .rule")).to_contain_text(f"step {total - 1},")
    page.click("#first")
    expect(page.locator("#stepper .rule")).to_have_text(["at the start", "at the start"])


def shows_a_target_that_does_not_parse(page: Page) -> None:
    open_wrong(page, "unreadable.fg")
    expect(page.locator("body")).to_contain_text("unreadable.tl:2:5")
    assert marked_line(page, "#target") == 2
    expect(page.locator("#target mark")).to_have_text(")")
    page.goto(urljoin(page.url, "../../report/unreadable.html"))
    expect(page.locator("body")).to_contain_text("unreadable.tl:2:5")
    assert marked_line(page, "#target") == 2


def shows_only_the_way_to_a_difference(page: Page) -> None:
    open_wrong(page, "large.fg")
    boxes = page.locator(".alert pre").all_inner_texts()
    assert boxes[-2:] == ["P{_, A{}}", "K_P (_, K_B ())"], boxes
    expect(page.locator("#unfolded summary:has(.refuted)")).to_contain_text(["K_B ()"])


def unfolds_a_recursive_interface(page: Page) -> None:
    open_wrong(page, "stream.fg")
    page.fill("#index", "3")
    use = page.locator("#unfolded > details")
    for premise, text in [
        ("field s", "⟦Stream⟧ at 3"),
        ("slot 1", "next@S ∈ ⟦next⟧ at 3"),
        ("result", "at ≤ 2 Stream again, down from 3"),
        ("slot 1", "at ≤ 2"),
        ("result", "at ≤ 1 Stream again, down from 2"),
        ("slot 1", "at ≤ 1"),
    ]:
        use = use.locator("> details").filter(has=page.locator(f"xpath=summary[starts-with(., '{premise}')]"))
        expect(use.locator("> summary")).to_contain_text(text)
        if use.get_attribute("open") is None:
            use.locator("> summary").click()
    expect(use).to_contain_text("ends here")
    expect(use.locator("details")).to_have_count(0)


def unfolds_under_dictionaries(page: Page) -> None:
    page.goto(urljoin(page.url, "generic.html"))
    use = page.locator("#unfolded > details")
    expect(use.locator("> summary")).to_contain_text("⟦Stream[A]⟧")
    for premise, text in [("slot 1: next", "next@Same[A]"), ("result", "⟦Stream[next'1]⟧")]:
        use = use.locator("> details").filter(has=page.locator(f"xpath=summary[starts-with(., '{premise}')]"))
        expect(use.locator("> summary")).to_contain_text(text)
        use.locator("> summary").click()
    expect(page.locator("#unfolded")).to_contain_text("red-rel-evidence any related evidence ∈ ⟦next'1 <: any⟧")


def shows_the_way_down_to_a_failure(page: Page) -> None:
    open_wrong(page, "stream.fg")
    # next@S takes no step, so each dictionary costs one index, and the results need one more.
    expect(page.locator("#way td:nth-child(3)")).to_have_text(["3", "3", "2", "≤ 2", "≤ 1", "1"])
    expect(page.locator("#way td:nth-child(4)").last).to_have_text("0")
    expect(page.locator("#unfolded summary:has(.refuted)")).to_contain_text(["slot 1: next"])
    page.fill("#index", "2")
    expect(page.locator("#unfolded .refuted")).to_have_count(0)
    expect(page.locator("#unfolded .vacuous")).to_contain_text("out of reach")


def a_witness_leads_to_its_source_and_step(page: Page) -> None:
    open_program(page, "rules/struct-call.fg")
    witness = page.locator(".witness").last
    witness.hover()
    expect(page.locator("#beside .lit").first).to_be_in_viewport()
    witness.locator(".place").click()
    expect(page.locator("#fg-machine .rule")).to_contain_text(f"step {witness.get_attribute('data-fg')},")
    expect(page.locator("#stepper")).to_be_focused()


def keeps_its_state_in_the_address(page: Page) -> None:
    page.fill("#filter", "algorithms")
    page.select_option("#proof", "proved")
    page.get_by_role("button", name="FG steps").click()
    rows = page.locator("#programs tbody tr")
    before = rows.all_inner_texts()
    open_program(page, "hanoi.fg")
    for again in (page.go_back, page.reload):
        again()
        assert rows.all_inner_texts() == before
    open_program(page, "hanoi.fg")
    with page.expect_navigation():
        page.get_by_role("link", name="All programs").click()
    expect(rows).to_have_count(len(before))
    assert rows.all_inner_texts() == before


def switches_the_measure(page: Page) -> None:
    page.goto(urljoin(page.url, "../several/index.html"))
    expect(page.locator("#growth-plots figure:visible")).to_contain_text(["wide: steps against n"])
    page.select_option("#measure", "words")
    for again in (None, page.reload):
        if again:
            again()
        expect(page.locator("#growth-plots figure:visible")).to_contain_text(["wide: words against n"])
        expect(page.locator("#programs td:nth-child(6)")).to_have_text(["13", "14", "22"])
        expect(page.locator("#statistics-words")).to_be_visible()
        expect(page.locator("#statistics")).to_be_hidden()


def compares_translators(page: Page) -> None:
    page.goto(urljoin(page.url, "../several/index.html"))
    page.select_option("#measure", "size")
    for column, order in [("in-place: size ratio", "1 2 10"), ("program", "1 2 10"), ("program", "10 2 1")]:
        page.get_by_role("button", name=column).click()
        expect(page.locator("#programs td:nth-child(3)")).to_have_text(order.split())
    open_program(page, "wide.fg[n=2]")
    with page.expect_navigation():
        page.locator("#translations").get_by_role("link", name="in-place").click()
    expect(page.locator("h1")).to_contain_text("wide.fg[n=2] in-place")
    expect(page.locator("#cost")).to_contain_text("use@A")


def explains_a_finding(page: Page) -> None:
    page.goto(urljoin(page.url, "../compared/index.html"))
    page.select_option("#result", "differs")
    page.locator("#programs a").first.click()
    for part in (".expected", ".observed", ".program", ".target"):
        expect(page.locator(f".finding:target {part}")).not_to_be_empty()
    command = shlex.split(page.locator(".finding:target code").inner_text())
    assert command[2] == "--with" and command[3].startswith("findings/")
    assert "reversed-fields" in build_opener(ProxyHandler({})).open(urljoin(page.url, command[3])).read().decode()
    with page.expect_navigation():
        page.locator("figure .label").last.click()
    expect(page.locator("#programs tbody tr")).to_have_count(1)


def lists_every_refusal(page: Page) -> None:
    page.goto(urljoin(page.url, "../refused/index.html"))
    open_program(page, "refused.go")
    expect(page.locator("#refusals li")).to_contain_text(["in a struct", "use recursion"])


SCENARIOS: list[Callable[[Page], None]] = [
    sorts,
    filters,
    filters_by_proof,
    folds_a_proof,
    highlights,
    folds,
    steps,
    shows_a_window_of_a_long_run,
    shows_the_certificate,
    shows_the_cause_and_counterexample_first,
    every_page_fits_a_phone,
    names_the_schemes,
    shows_the_rules_and_types_of_generics,
    a_small_plot_is_enlarged,
    every_label_and_its_mark_open_their_program,
    labels_cover_no_mark,
    a_click_goes_to_the_nearest_mark,
    keeps_the_place_in_the_table,
    the_tree_works_by_keyboard,
    lights_the_cause,
    shows_the_steps_before_a_late_panic,
    shows_a_target_that_does_not_parse,
    shows_only_the_way_to_a_difference,
    unfolds_a_recursive_interface,
    unfolds_under_dictionaries,
    shows_the_way_down_to_a_failure,
    a_witness_leads_to_its_source_and_step,
    keeps_its_state_in_the_address,
    switches_the_measure,
    compares_translators,
    explains_a_finding,
    lists_every_refusal,
]


AB = "type A struct {}\ntype B struct {}\n"
GENERIC = (
    "type Stream[T any] interface { next[U any](u U) Stream[U] }\ntype Same[T any] struct { t T }\n"
    "func (s Same[T]) next[U any](u U) Stream[U] { return Same[U]{u} }\n"
    "func main() { _ = Same[B]{B{}}.next[A](A{}) }"
)
# Sources, each with a target that is wrong.
WRONG = {
    "late": (
        f"// expect: value A{{}}\n{AB}func (this A) run() A {{ return this }}\n"
        + "func (this A) ten() A { return this"
        + ".id()" * 10
        + " }\nfunc (this A) id() A { return this }\n"
        + "func main() { _ = A{}"
        + ".ten()" * 40
        + ".run() }",
        "-- a comment\n" * 80
        + "let id@A = \\x. \\(). x;\n"
        + "run@A = \\x. \\u. case x of K_B y -> x;\n"
        + "ten@A = \\x. \\u. "
        + "id@A (" * 10
        + "x"
        + ") ()" * 10
        + ";\nin run@A ("
        + "ten@A (" * 40
        + "K_A ()"
        + ") ()" * 41,
    ),
    "unreadable": (AB + "func main() { _ = A{} }", "-- a comment\nK_A )"),
    "large": (
        AB + 'type P struct { s string; a A }\nfunc main() { _ = P{"' + "x" * 9000 + '", A{}} }',
        'K_P (#string "' + "x" * 9000 + '", K_B ())',
    ),
    "stream": (
        "type Stream interface { next() Stream }\ntype S struct {}\ntype Box struct { s Stream }\n"
        "func (this S) next() Stream { return this }\nfunc main() { _ = Box{S{}} }",
        "let next@S = \\x. \\u. K_Stream (x, \\y. \\v. y);\nin K_Box (K_Stream (K_S (), next@S),)",
    ),
}


def write_report(folder: Path) -> Path:
    wrong = folder / "wrong-pairs"
    wrong.mkdir()
    for name, (source, target) in WRONG.items():
        (wrong / f"{name}.fg").write_text(source, encoding="utf-8")
        (wrong / f"{name}.tl").write_text(target, encoding="utf-8")
    (folder / HOSTILE).write_text("</pre><script>alert(1)</script>", encoding="utf-8")
    (folder / "refused.go").write_text("type N int\nfunc main() { for {} }", encoding="utf-8")
    (folder / "wrong.toml").write_text(
        'spelling = "go"\nscheme = "monomorphise"\nfault = "reversed-fields"', encoding="utf-8"
    )
    (generic := folder / "generic.fgg").write_text(AB + GENERIC, encoding="utf-8")
    pairs = folder / "pairs"
    pairs.mkdir()
    for suffix in (".fg", ".tl"):
        text = (ROOT / f"examples/horner{suffix}").read_text(encoding="utf-8")
        (pairs / f"horner{suffix}").write_text(text, encoding="utf-8")
        (pairs / f"unstated{suffix}").write_text(text.replace("lemma:", ""), encoding="utf-8")
    out, example = folder / "report", "examples/swapped-dictionary"
    unreadable = wrong / "unreadable"
    translators = ["--with", "paper", "--with", "examples/experiment/translator.toml"]
    for words in (
        ["batch", "corpus/families/wide.fg.j2", "--n", "1,2,10", *translators, "--out", str(folder / "several")],
        ["batch", "corpus/programs", str(folder / HOSTILE), "--out", str(out)],
        ["check", f"{example}.fg", "--target", f"{example}.tl", "--html", str(out / "refuted.html")],
        ["check", f"{unreadable}.fg", "--target", f"{unreadable}.tl", "--html", str(out / "unreadable.html")],
        ["check", str(generic), "--scheme", "dictionaries", "--html", str(out / "generic.html")],
        ["batch", str(pairs), "--targets", str(pairs), "--out", str(folder / "mixed")],
        ["batch", str(wrong), "--targets", str(wrong), "--out", str(folder / "wrong")],
        ["batch", str(folder / "refused.go"), "--out", str(folder / "refused")],
        ["compare", "--with", str(folder / "wrong.toml"), "--count", "40", "--out", str(folder / "compared")],
    ):
        subprocess.run([binary(), *words], cwd=ROOT, stdout=subprocess.DEVNULL, check=False)
    return out / "index.html"


def problems(page: Page, index: str, scenario: Callable[[Page], None]) -> list[str]:
    found: list[str] = []
    page.on("console", lambda message: found.append(f"console: {message.text}"))
    page.on("pageerror", lambda error: found.append(f"error: {error}"))
    page.on("request", lambda sent: None if sent.is_navigation_request() else found.append(f"fetched {sent.url}"))
    page.goto(index)
    try:
        scenario(page)
    except AssertionError as error:
        found.append(f"assertion: {error}")
    page.close()
    return found


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, format: str, *args: object) -> None:
        pass


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.parse_args()
    if not (chromium := os.environ.get("CHROMIUM") or shutil.which("chromium")):
        parser.error("chromium is missing")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        index = write_report(Path(folder))
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)
        server = ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Quiet, directory=folder))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        results = {
            f"{scenario.__name__} at {address}": problems(browser.new_page(), address, scenario)
            for address in (index.as_uri(), f"http://127.0.0.1:{server.server_port}/report/index.html")
            for scenario in SCENARIOS
        }
    return conclude(len(results), [f"{name}: {found}" for name, found in results.items() if found])


if __name__ == "__main__":
    sys.exit(main())
