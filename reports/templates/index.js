// The table of programs and the matrix of lemmas: sorted, filtered, and drawn a page at a time.
"use strict";
(() => {
  /** @typedef {[string, boolean, number, number, ?number, number, number, string]} StoredRun */
  /** @typedef {[string, ?string, ?string, string, boolean, string, ?StoredRun, ?string, boolean]} StoredRow */
  /** @typedef {Record<string, string | number | null | undefined>} Cells */
  /** @typedef {{cells: Cells, page: ?string, unexpected: boolean, lemmas: string, text: string}} Row */

  const PAGE = 200;
  const STATUSES = [["holds", "✓"], ["refuted", "✗"], ["undecided", "?"], ["not-exercised", "·"], ["not-applicable", "–"]];
  const NUMBERS = ["FG steps", "TL steps", "ratio", "k", "witnesses"];

  const find = (/** @type {string} */ selector) => /** @type {HTMLInputElement} */ (document.querySelector(selector));
  /** @type {{rows: StoredRow[], batches: boolean}} */
  const data = JSON.parse(find("#data").innerHTML);
  const columns = ["program", ...(data.batches ? ["batch"] : []), "verdict", "proof", "language", "outcome", ...NUMBERS, "note"];

  /** @type {Row[]} */
  const rows = data.rows.map(([program, batch, page, verdict, unexpected, note, run, proof, generic]) => {
    const [outcome, extended, fg, tl, ratio, k, witnesses, lemmas] = run ?? [];
    const language = run && (extended ? "extended" : "core") + (generic ? ", generic" : "");
    const cells = { program, batch, verdict, proof, language, outcome, "FG steps": fg, "TL steps": tl, ratio, k, witnesses, note };
    const text = [program, batch, verdict, proof, language, outcome, note].join(" ").toLowerCase();
    return { cells, page, unexpected, lemmas: lemmas ?? "", text };
  });
  let limit = PAGE;

  /** @type {(tag: string, className: string, ...children: (Node | string)[]) => HTMLElement} */
  const make = (tag, className, ...children) => {
    const element = Object.assign(document.createElement(tag), { className });
    element.append(...children);
    return element;
  };

  /** @type {(row: Row, column: string) => HTMLElement} */
  const cell = (row, column) => {
    const value = row.cells[column] ?? "";
    if (typeof value === "number") {
      return make("td", "number", column === "ratio" ? value.toFixed(2) : value.toLocaleString("en-US"));
    }
    if (column === "verdict") return make("td", "", make("span", `badge ${value}`, value), row.unexpected ? " unexpected" : "");
    if (column === "proof" && value) return make("td", "", make("span", `badge ${value}`, value));
    if (column === "program" && row.page) return make("td", "", Object.assign(make("a", "", value), { href: row.page }));
    return make("td", column === "note" ? "soft" : "", value);
  };

  /** @type {(row: Row) => HTMLElement} */
  const lemmaRow = (row) => {
    const statuses = [...row.lemmas].map((digit) => STATUSES[Number(digit)]);
    const name = cell(row, "program");
    name.append(row.cells.batch ? ` (${row.cells.batch})` : "");
    return make("tr", "", name, ...statuses.map(([title, sign]) => Object.assign(make("td", title, sign), { title })));
  };

  const draw = () => {
    const words = find("#filter").value.toLowerCase().split(/\s+/);
    const verdict = find("#verdict").value;
    const chosen = (/** @type {Row} */ row) => (verdict === "unexpected" ? row.unexpected : !verdict || row.cells.verdict === verdict);
    const proof = find("#proof").value;
    const matching = rows.filter((row) => chosen(row) && (!proof || row.cells.proof === proof) && words.every((word) => row.text.includes(word)));
    const shown = matching.slice(0, limit);
    find("#programs tbody").replaceChildren(...shown.map((row) => make("tr", "", ...columns.map((column) => cell(row, column)))));
    find("#matrix tbody").replaceChildren(...shown.filter((row) => row.lemmas).map(lemmaRow));
    find("#count").textContent = `${shown.length} shown of ${matching.length} that match`;
    find("#more").hidden = shown.length === matching.length;
  };

  /** @type {(column: string, heading: HTMLElement) => void} */
  const sort = (column, heading) => {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    for (const other of find("#programs thead tr").children) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    rows.sort(({ cells: { [column]: a } }, { cells: { [column]: b } }) => {
      // Empty cells come last in both directions.
      if (a == null || b == null) return Number(a == null) - Number(b == null);
      return sign * (Number(a > b) - Number(a < b));
    });
    draw();
  };

  for (const column of columns) {
    const heading = make("th", NUMBERS.includes(column) ? "number" : "", make("button", "", column));
    heading.addEventListener("click", () => sort(column, heading));
    find("#programs thead tr").append(heading);
  }
  find("#filter").addEventListener("input", draw);
  find("#verdict").addEventListener("change", draw);
  find("#proof").addEventListener("change", draw);
  find("#more").addEventListener("click", () => {
    limit += 5 * PAGE;
    draw();
  });
  draw();
})();
