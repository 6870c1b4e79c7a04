// The relation on main's results, unfolded as far as the reader clicks.
"use strict";
(() => {
  /** @typedef {{rule: string, at: string, sides?: string[], fails?: boolean, premises: [string, string, ?number][], is_cut?: boolean}} RuleUse */
  /** @typedef {{index: number, isBound: boolean, path: string, above: Map<string, number>}} Position */

  const find = (/** @type {string} */ selector) => /** @type {HTMLInputElement} */ (document.querySelector(selector));
  /** @type {{uses: RuleUse[], steps: number, way: ?string, from: ?number}} */
  const { uses, steps, way, from } = JSON.parse(find("#uses").innerHTML);
  /** @type {(tag: string, className: string, ...children: (Node | string)[]) => HTMLElement} */
  const make = (tag, className, ...children) => {
    const element = Object.assign(document.createElement(tag), { className });
    element.append(...children);
    return element;
  };
  const note = (/** @type {string} */ text) => make("div", "soft", text);

  /** @type {(use: RuleUse, index: number) => string} */
  const explanation = ({ rule, sides, fails }, index) => {
    if (fails) return "The TL side does not have the form that this rule asks for.";
    if (rule === "red-rel-scalar") return "The same literal, at any index.";
    if (rule === "red-rel-struct") return "The same constructor, and related fields. The index stays.";
    if (rule === "red-rel-iface") return "The interface's constructor, a related entry for each method, and a related value inside. The index stays.";
    if (rule === "red-rel-evidence") return "For any type within the bound: a function that takes what is related at that type to what is related at the bound. The index stays.";
    if (rule !== "red-rel-method") return "Any type may stand for this variable, and that type decides the rule.";
    if (index <= 1) return "The only smaller index is 0, where red-rel-exp asks nothing. So the unfolding ends here.";
    return `At each index below ${index}: given related values, the body and the call of ${sides ? "this" : "the"} entry are related. The body's steps come off the result's index.`;
  };

  /** @type {(name: string, use: RuleUse, position: Position) => HTMLElement} */
  const unfolded = (name, use, { index, isBound, path, above }) => {
    const { rule, at, sides } = use;
    const isMethod = rule === "red-rel-method";
    const what = sides ? [make("code", "", sides[0]), " ≈ ", make("code", "", sides[1])] : [isMethod ? "the method and its entry" : rule === "red-rel-evidence" ? "any related evidence" : "any related values"];
    const summary = make("summary", "", `${name} `, make("b", "", rule), " ", ...what, ` ∈ ⟦${at}⟧ `, make("span", "index", `at ${isBound ? "≤ " : ""}${index}`));
    const earlier = rule === "red-rel-iface" ? above.get(at) : undefined;
    if (earlier !== undefined && index < earlier) summary.append(" ", make("span", "badge again", `${at} again, down from ${earlier}`));
    if (use.fails) summary.append(" ", make("span", "badge refuted", "fails"));
    else if (isMethod && path === way && from !== null) {
      summary.append(" ", steps + index >= from ? make("span", "badge refuted", "fails") : make("span", "badge vacuous", "its failure is out of reach"));
    }
    const element = /** @type {HTMLDetailsElement} */ (make("details", "", summary));
    const fill = () => {
      if (element.children.length > 1) return;
      element.append(note(explanation(use, index)));
      if (isMethod && index <= 1) return;
      const below = rule === "red-rel-iface" ? new Map(above).set(at, index) : above;
      for (const [part, turn, number] of use.premises) {
        const position = { index: index - Number(isMethod), isBound: isBound || isMethod, path: path + turn, above: below };
        element.append(number === null ? note(`${part}: beyond what this page holds.`) : unfolded(part, uses[number], position));
      }
      if (use.is_cut) element.append(note("Further premises are beyond what this page holds."));
    };
    element.addEventListener("toggle", fill);
    if (path === "main" || (way?.startsWith(path) && /^([.[]|$)/.test(way.slice(path.length)))) {
      element.open = true;
      fill();
    }
    return element;
  };

  const draw = () => {
    const k = find("#index").valueAsNumber;
    if (!Number.isSafeInteger(k) || k < 0) return find("#unfolded").replaceChildren(note("An index is a whole number, from 0."));
    if (k <= steps) return find("#unfolded").replaceChildren(note(`red-rel-exp at ${k} speaks only of runs of fewer steps. Main takes ${steps}, so nothing is asked.`));
    const root = unfolded("main's result", uses[0], { index: k - steps, isBound: false, path: "main", above: new Map() });
    find("#unfolded").replaceChildren(note(`red-rel-exp takes main's FG steps off the index: ${k} − ${steps} = ${k - steps}.`), root);
  };
  find("#index").addEventListener("input", draw);
  draw();
})();
