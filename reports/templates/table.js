// A table of programs: sorted, filtered, and drawn a page at a time. Its state is in the address.
"use strict";
/** @typedef {Record<string, string | number | null | undefined>} Cells */
/** @typedef {{cells: Cells, links: Record<string, ?string>, unexpected?: boolean, lemmas?: [string, string][], chosen?: Record<string, unknown[]>}} Row */

const programTable = (() => {
  const PAGE = 200;
  const names = new Intl.Collator("en", { numeric: true });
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
      return make("td", "number", column.endsWith("ratio") ? value.toFixed(column.includes(": ") ? 3 : 2) : value.toLocaleString("en-US"));
    }
    const shown = value && /(verdict|proof|result)$/.test(column) ? make("span", `badge ${value}`, value) : value;
    const linked = href ? Object.assign(make("a", "", shown), { href }) : shown;
    return make("td", column === "note" ? "soft" : "", linked, column === "verdict" && row.unexpected ? " unexpected" : "");
  };

  /**
   * Each `select` among the controls chooses by the column of its id, or by what a row has `chosen` for that id.
   * The columns may depend on the page's switch for the measure. `drawn` gets the rows that are shown.
   * @type {(rows: Row[], columnsOf: (measure: string) => string[], drawn?: (shown: Row[]) => void) => void}
   */
  const show = (rows, columnsOf, drawn) => {
    const controls = /** @type {HTMLInputElement[]} */ ([...document.querySelectorAll("#filter, .controls select, #measure")]);
    const texts = new Map(rows.map((row) => [row, Object.values(row.cells).filter((value) => typeof value === "string").join(" ").toLowerCase()]));
    /** @type {Map<string, HTMLElement>} */
    const headings = new Map();
    const pane = find(".scroll:has(> #programs)");
    let [limit, state] = [PAGE, new URLSearchParams()];

    /** @type {(column: string) => HTMLElement} */
    const heading = (column) => {
      const isNumber = rows.some((row) => typeof row.cells[column] === "number");
      const element = make("th", isNumber ? "number" : "", make("button", "", column));
      element.addEventListener("click", () => change({ sort: column, order: element.ariaSort === "ascending" ? "descending" : "" }));
      headings.set(column, element);
      return element;
    };

    const draw = () => {
      const columns = columnsOf(find("#measure")?.value);
      const [head, wanted] = [find("#programs thead tr"), columns.map((column) => headings.get(column) ?? heading(column))];
      // Putting the same headings back would take the focus from one.
      if (wanted.some((element, at) => element !== head.children[at])) head.replaceChildren(...wanted);
      const words = (state.get("filter") ?? "").toLowerCase().split(/\s+/);
      /** @type {(row: Row, control: HTMLInputElement) => boolean | undefined} */
      const passes = (row, { id, value }) => {
        if (id === "filter") return words.every((word) => texts.get(row)?.includes(word));
        if (id === "verdict" && value === "unexpected") return row.unexpected;
        return id === "measure" || !value || (row.chosen?.[id] ?? [row.cells[id]]).includes(value);
      };
      const matching = rows.filter((row) => controls.every((control) => passes(row, control)));
      const [column, sign] = [state.get("sort") ?? "", state.get("order") === "descending" ? -1 : 1];
      headings.forEach((element, name) => (element.ariaSort = name === column ? (sign > 0 ? "ascending" : "descending") : null));
      matching.sort(({ cells: { [column]: a } }, { cells: { [column]: b } }) => {
        // Empty cells come last in both directions.
        if (a == null || b == null) return Number(a == null) - Number(b == null);
        return sign * (typeof a === "number" ? a - Number(b) : names.compare(a, String(b)));
      });
      const shown = matching.slice(0, limit);
      find("#programs tbody").replaceChildren(...shown.map((row) => make("tr", "", ...columns.map((name) => cell(row, name)))));
      find("#count").textContent = `${shown.length} shown of ${matching.length} that match`;
      find("#more").hidden = shown.length === matching.length;
      drawn?.(shown);
      // A program's page links back to this view.
      for (const link of document.querySelectorAll('a[href^="pages/"]')) {
        link.setAttribute("href", link.getAttribute("href")?.split("?")[0] + location.search);
      }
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
      for (const control of controls) {
        control.value = state.get(control.id) ?? "";
        if (control.id === "measure") control.value ||= "steps";
      }
      limit = history.state?.limit ?? limit;
      draw();
      if (history.state) pane.scrollTo(history.state.place);
    };

    // Back comes to the rows from which a link was followed.
    const remember = () => history.replaceState({ limit, place: { top: pane.scrollTop, left: pane.scrollLeft } }, "");
    addEventListener("click", remember);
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
