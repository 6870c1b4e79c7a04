// A batch's table of programs, its switch for the measure, and its matrix of lemmas.
"use strict";
(() => {
  /** @typedef {[?number, ?number, ?number, ?number]} Costs The source's, the target's, their ratio, and that to the baseline. */
  /** @typedef {[string, boolean, number, number, string, ?string, ?string, Costs[]]} StoredRun */
  /** @typedef {[string, ?string, string, boolean, string, ?StoredRun]} StoredResult */

  const STATUSES = [["holds", "✓"], ["refuted", "✗"], ["undecided", "?"], ["not-exercised", "·"], ["not-applicable", "–"]];
  /** @type {Record<string, string>} */
  const UNITS = { steps: "steps", transitions: "transitions", words: "words", size: "tokens" };
  const { find, make, cell, show } = programTable;
  /** @type {[string[], [string, string, ?number, StoredResult[]][]]} */
  const [translators, stored] = JSON.parse(find("#data").innerHTML);
  const several = translators.length > 1;
  const ratioOf = (/** @type {string} */ measure) => (measure === "steps" ? "ratio" : `${measure} ratio`);

  /** @type {Row[]} */
  const rows = stored.map(([program, family, n, results]) => {
    /** @type {Required<Row>} */
    const row = { cells: { program, family, n }, links: { program: results[0][1] }, unexpected: false, lemmas: [], chosen: { verdict: [], proof: [] } };
    const notes = [];
    for (const [translator, page, verdict, unexpected, note, run] of results) {
      const [outcome, extended, k, witnesses, lemmas, proof, scheme, costs] = run ?? [];
      const own = several ? `${translator}: ` : "";
      const language = run && (extended ? "extended" : "core") + (scheme ? ", generic" : "");
      Object.assign(row.cells, { [`${own}verdict`]: verdict, [`${own}proof`]: proof, [`${own}scheme`]: scheme, k, witnesses });
      row.cells.language ??= language;
      row.cells.outcome ??= outcome;
      Object.entries(UNITS).forEach(([measure, unit], at) => {
        const [source, target, ratio, toBase] = costs?.[at] ?? [];
        row.cells[`FG ${unit}`] ??= source;
        Object.assign(row.cells, { [`${own}TL ${unit}`]: target, [own + ratioOf(measure)]: several ? toBase : ratio });
      });
      if (several) row.links[`${own}verdict`] = page;
      if (lemmas) row.lemmas.push([translator, lemmas]);
      if (note) notes.push(own + note);
      row.unexpected ||= unexpected;
      row.chosen.verdict.push(verdict);
      row.chosen.proof.push(proof);
    }
    row.cells.note = notes.join("; ");
    return row;
  });

  /** @type {(measure: string) => string[]} */
  const columns = (measure) => {
    const [source, target, ratio] = [`FG ${UNITS[measure]}`, `TL ${UNITS[measure]}`, ratioOf(measure)];
    if (!several) return ["program", "verdict", "proof", "language", "outcome", source, target, ratio, "k", "witnesses", "family", "n", "scheme", "note"];
    const each = translators.flatMap((name, at) => ["verdict", target, ...(at ? [ratio] : [])].map((column) => `${name}: ${column}`));
    return ["program", "family", "n", source, ...each, "note"];
  };

  /** @type {(row: Row) => HTMLElement[]} */
  const lemmaRows = (row) =>
    (row.lemmas ?? []).map(([translator, digits]) => {
      const statuses = [...digits].map((digit) => STATUSES[Number(digit)]);
      const name = cell(row, "program");
      name.append(several ? ` (${translator})` : "");
      return make("tr", "", name, ...statuses.map(([title, sign]) => Object.assign(make("td", title, sign), { title })));
    });

  show(rows, columns, (shown) => {
    find("#matrix tbody").replaceChildren(...shown.flatMap(lemmaRows));
    for (const part of document.querySelectorAll("[data-measure]")) {
      part.toggleAttribute("hidden", part.getAttribute("data-measure") !== find("#measure").value);
    }
  });
})();
