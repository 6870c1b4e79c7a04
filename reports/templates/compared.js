// A comparison's table: a row for each program and translator.
"use strict";
(() => {
  const NUMBERS = ["source tokens", "target tokens", "target steps"];
  /** @type {[string, string, string, ?number, ?number, ?number, string, ?string][]} */
  const stored = JSON.parse(programTable.find("#data").innerHTML);
  const rows = stored.map(([program, translator, result, source, target, steps, note, finding]) => ({
    cells: { program, translator, result, "source tokens": source, "target tokens": target, "target steps": steps, note },
    links: { program: finding },
  }));
  programTable.show(rows, () => ["program", "translator", "result", ...NUMBERS, "note"]);
})();
