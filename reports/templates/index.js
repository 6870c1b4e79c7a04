// A batch's table of programs, and its matrix of lemmas.
"use strict";
(() => {
  /** @typedef {[string, boolean, number, number, ?number, number, number, string]} StoredRun */
  /** @typedef {[string, ?string, ?string, string, boolean, string, ?StoredRun, ?string, ?string]} StoredRow */

  const STATUSES = [["holds", "✓"], ["refuted", "✗"], ["undecided", "?"], ["not-exercised", "·"], ["not-applicable", "–"]];
  const NUMBERS = ["FG steps", "TL steps", "ratio", "k", "witnesses"];
  const { find, make, cell, show } = programTable;
  /** @type {{rows: StoredRow[], batches: boolean}} */
  const data = JSON.parse(find("#data").innerHTML);

  /** @type {Row[]} */
  const rows = data.rows.map(([program, batch, page, verdict, unexpected, note, run, proof, scheme]) => {
    const [outcome, extended, fg, tl, ratio, k, witnesses, lemmas] = run ?? [];
    const language = run && (extended ? "extended" : "core") + (scheme ? ", generic" : "");
    const cells = { program, batch, verdict, proof, language, outcome, "FG steps": fg, "TL steps": tl, ratio, k, witnesses, scheme, note };
    return { cells, links: { program: page }, unexpected, lemmas };
  });

  /** @type {(row: Row) => HTMLElement} */
  const lemmaRow = (row) => {
    const statuses = [...(row.lemmas ?? "")].map((digit) => STATUSES[Number(digit)]);
    const name = cell(row, "program");
    name.append(row.cells.batch ? ` (${row.cells.batch})` : "");
    return make("tr", "", name, ...statuses.map(([title, sign]) => Object.assign(make("td", title, sign), { title })));
  };

  const columns = ["program", ...(data.batches ? ["batch"] : []), "verdict", "proof", "language", "outcome", ...NUMBERS, "scheme", "note"];
  show(rows, columns, NUMBERS, (shown) => find("#matrix tbody").replaceChildren(...shown.filter((row) => row.lemmas).map(lemmaRow)));
})();
