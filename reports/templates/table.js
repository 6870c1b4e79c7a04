// A table of programs: sorted, filtered, and drawn a page at a time. Its state is in the address.
"use strict";
/** @typedef {Record<string, string | number | null | undefined>} Cells */
/** @typedef {{cells: Cells, links: Record<string, ?string>, unexpected?: boolean, lemmas?: string}} Row */

const programTable = (() => {
  const PAGE = 200;
  const find = (/** @type {string} */ selector) => /** @type {HTMLInputElement} */ (document.querySelector(selector));

  /** @type {(tag: string, className: string, ...children: (Node | string)[]) => HTMLElement} */
  const make = (tag, className, ...children) => {
    const element = Object.assign(document.createElement(tag), { className });
    element.append(...children);
    return element;
  };

  /** @type {(row: Row, column: string) => HTMLElement} */
  const cell = (row, column) => {
    const [value, href] = [row.cells[column] ?? "", row.links[column]];
    if (typeof value === "number") {
      return make("td", "number", column === "ratio" ? value.toFixed(2) : value.toLocaleString("en-US"));
    }
    const shown = value && ["verdict", "proof", "result"].includes(column) ? make("span", `badge ${value}`, value) : value;
    const linked = href ? Object.assign(make("a", "", shown), { href }) : shown;
    return make("td", column === "note" ? "soft" : "", linked, column === "verdict" && row.unexpected ? " unexpected" : "");
  };

  /**
   * Each `select` among the controls chooses by the column of its id. `drawn` gets the rows that are shown.
   * @type {(rows: Row[], columns: string[], numbers: string[], drawn?: (shown: Row[]) => void) => void}
   */
  const show = (rows, columns, numbers, drawn) => {
    const controls = /** @type {HTMLInputElement[]} */ ([...document.querySelectorAll("#filter, .controls select")]);
    const texts = new Map(rows.map((row) => [row, Object.values(row.cells).filter((value) => typeof value === "string").join(" ").toLowerCase()]));
    const headings = columns.map((column) => make("th", numbers.includes(column) ? "number" : "", make("button", "", column)));
    let [limit, state] = [PAGE, new URLSearchParams()];

    const draw = () => {
      const words = (state.get("filter") ?? "").toLowerCase().split(/\s+/);
      /** @type {(row: Row, control: HTMLInputElement) => boolean | undefined} */
      const passes = (row, { id, value }) => {
        if (id === "filter") return words.every((word) => texts.get(row)?.includes(word));
        return id === "verdict" && value === "unexpected" ? row.unexpected : !value || row.cells[id] === value;
      };
      const matching = rows.filter((row) => controls.every((control) => passes(row, control)));
      const [column, sign] = [state.get("sort") ?? "", state.get("order") === "descending" ? -1 : 1];
      headings.forEach((heading, at) => (heading.ariaSort = columns[at] === column ? (sign > 0 ? "ascending" : "descending") : null));
      matching.sort(({ cells: { [column]: a } }, { cells: { [column]: b } }) => {
        // Empty cells come last in both directions.
        if (a == null || b == null) return Number(a == null) - Number(b == null);
        return sign * (Number(a > b) - Number(a < b));
      });
      const shown = matching.slice(0, limit);
      find("#programs tbody").replaceChildren(...shown.map((row) => make("tr", "", ...columns.map((name) => cell(row, name)))));
      find("#count").textContent = `${shown.length} shown of ${matching.length} that match`;
      find("#more").hidden = shown.length === matching.length;
      drawn?.(shown);
    };
    /** @type {(changes: Record<string, string>) => void} */
    const change = (changes) => {
      for (const [key, value] of Object.entries(changes)) {
        if (value) state.set(key, value);
        else state.delete(key);
      }
      history.replaceState(null, "", location.pathname + (state.size ? `?${state}` : ""));
      draw();
    };
    const restore = () => {
      state = new URLSearchParams(location.search);
      for (const control of controls) control.value = state.get(control.id) ?? "";
      draw();
    };

    headings.forEach((heading, at) => {
      heading.addEventListener("click", () => change({ sort: columns[at], order: heading.ariaSort === "ascending" ? "descending" : "" }));
    });
    find("#programs thead tr").append(...headings);
    for (const control of controls) control.addEventListener("input", () => change({ [control.id]: control.value }));
    find("#more").addEventListener("click", () => {
      limit += 5 * PAGE;
      draw();
    });
    addEventListener("pageshow", restore);
    addEventListener("popstate", restore);
    restore();
  };
  return { find, make, cell, show };
})();
Object.freeze(programTable);
