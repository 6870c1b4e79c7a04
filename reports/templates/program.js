// A program's page: linked listings, the foldable witness tree, and the stepper.
"use strict";
(() => {
  /** @typedef {[judgement: number, ...spans: number[]]} Link */
  /** @typedef {{rule: ?string, term: string, control: string, env: string[][], kont: string[], frames: number}} Still */

  const all = (/** @type {string} */ selector) => /** @type {HTMLInputElement[]} */ ([...document.querySelectorAll(selector)]);
  const find = (/** @type {string} */ selector) => all(selector)[0];

  // The table's view came along in the address, and goes back in it.
  for (const link of all("#all, #translations a")) link.setAttribute("href", link.getAttribute("href") + location.search + (link.id && location.search ? "#table" : ""));
  for (const pane of all(".listing")) {
    const fault = pane.querySelector("mark");
    if (fault) pane.scrollTop = fault.getBoundingClientRect().top - pane.getBoundingClientRect().top - pane.clientHeight / 3;
  }
  // A rejected program has only its listings.
  if (!find("#data")) return;

  /** @type {{links: Link[], stepper: {fg: Still[], tl: Still[], matching: number[], last: ?[steps: number, Still[]][]}}} */
  const { links, stepper } = JSON.parse(find("#data").innerHTML);

  const panes = ["#source", "#target", "#beside"].map((id) => ({ pane: find(id), pieces: all(`${id} [data-at]`), start: id === "#target" ? 3 : 1 }));

  /** @type {(link: Link | undefined, from?: HTMLElement) => void} */
  const light = (link, from) => {
    for (const { pane, pieces, start } of panes) {
      const inside = (/** @type {number} */ at) => link !== undefined && link[start] <= at && at < link[start + 1];
      const lit = pieces.filter((piece) => piece.classList.toggle("lit", inside(Number(piece.dataset.at))));
      const offset = lit.length ? lit[0].getBoundingClientRect().top - pane.getBoundingClientRect().top : 0;
      if (pane !== from && (offset < 0 || offset > pane.clientHeight - 40)) pane.scrollTop += offset - 60;
    }
  };

  for (const { pane, start } of panes) {
    pane.addEventListener("mouseover", ({ target }) => {
      const at = Number(/** @type {HTMLElement} */ (target).dataset.at);
      // Premises come first, so the first link around a place is the innermost.
      light(links.find((link) => link[start] <= at && at < link[start + 1]), pane);
    });
  }

  const witnesses = all(".witness");
  const refold = () => {
    let foldedAt = Infinity;
    for (const witness of witnesses) {
      const depth = Number(witness.dataset.depth);
      witness.hidden = depth > foldedAt;
      if (!witness.hidden) foldedAt = witness.ariaExpanded === "false" ? depth : Infinity;
    }
  };
  /** @type {(rows: HTMLElement[], open: boolean) => void} */
  const fold = (rows, open) => {
    for (const row of rows) row.ariaExpanded = String(open);
    refold();
    if (current?.hidden) choose(witnesses[0]);
  };
  // Tab stops at one witness only.
  let current = witnesses[0];
  const choose = (/** @type {HTMLInputElement} */ witness) => {
    current.tabIndex = -1;
    current = witness;
    current.tabIndex = 0;
  };
  const folds = all(".witness[aria-expanded]");
  for (const row of folds) row.querySelector(".fold")?.addEventListener("click", () => fold([row], row.ariaExpanded === "false"));
  find("#fold-all").addEventListener("click", () => fold(folds, false));
  find("#unfold-all").addEventListener("click", () => fold(folds, true));
  for (const witness of witnesses) {
    const lightIt = () => light(links.find((link) => String(link[0]) === witness.dataset.judgement));
    witness.addEventListener("mouseenter", lightIt);
    witness.addEventListener("focusin", () => {
      choose(witness);
      lightIt();
    });
  }
  find("#tree").addEventListener("keydown", (event) => {
    const shown = witnesses.filter((witness) => !witness.hidden);
    const at = shown.indexOf(current);
    const parent = shown.slice(0, at).findLast((witness) => Number(witness.dataset.depth) < Number(current.dataset.depth));
    /** @type {Record<string, () => void>} */
    const keys = {
      ArrowDown: () => shown[at + 1]?.focus(),
      ArrowUp: () => shown[at - 1]?.focus(),
      ArrowLeft: () => (current.ariaExpanded === "true" ? fold([current], false) : parent?.focus()),
      ArrowRight: () => (current.ariaExpanded === "false" ? fold([current], true) : current.ariaExpanded && shown[at + 1].focus()),
      Home: () => shown[0].focus(),
      End: () => shown.at(-1)?.focus(),
      Enter: () => visit(current),
    };
    if (event.altKey || event.ctrlKey || event.metaKey || !keys[event.key]) return;
    event.preventDefault();
    keys[event.key]();
  });

  const { matching, last } = stepper;
  const first = { fg: stepper.fg.slice(0, matching.length), tl: stepper.tl };
  // The stepper is in the window on the first steps, or in that on the last ones.
  let [stills, isLast] = [first, false];
  let [fg, tl, lastFg, lastTl] = [0, 0, 0, 0];
  const look = (/** @type {boolean} */ atLast) => {
    [stills, isLast] = last && atLast ? [{ fg: last[0][1], tl: last[1][1] }, true] : [first, false];
    [lastFg, lastTl] = [stills.fg.length - 1, stills.tl.length - 1];
    find("#slider").max = String(lastTl);
    find("#apart").hidden = !isLast;
    find("#window")?.toggleAttribute("hidden", isLast);
    find("#ending")?.setAttribute("aria-pressed", String(isLast));
  };

  /** @type {(side: "fg" | "tl", at: number) => void} */
  const show = (side, at) => {
    const { rule, term, control, env, kont, frames } = stills[side][at];
    const step = last && isLast ? last[Number(side === "tl")][0] + at + 1 - stills[side].length : at;
    const more = frames > kont.length ? [`… ${frames - kont.length} more`] : [];
    const texts = {
      rule: rule ? `step ${step}, by ${rule}` : step ? `step ${step}` : "at the start",
      term,
      control,
      env: env.map(([name, value]) => `${name} ↦ ${value}`).join("\n") || "empty",
      kont: [...kont, ...more].join("\n") || "empty",
    };
    for (const [part, text] of Object.entries(texts)) find(`#${side}-machine .${part}`).textContent = text;
  };
  const update = () => {
    find("#beyond").hidden = true;
    find("#slider").value = String(tl);
    show("fg", fg);
    show("tl", tl);
  };
  const toTl = (/** @type {number} */ step) => {
    tl = Math.max(0, Math.min(step, lastTl));
    if (!isLast) fg = matching.findLastIndex((reached) => reached <= tl);
    update();
  };
  const toFg = (/** @type {number} */ step) => {
    fg = Math.max(0, Math.min(step, lastFg));
    // After FG's last step, TL may still have coercions to finish.
    if (!isLast) tl = step > lastFg ? lastTl : matching[fg];
    update();
  };
  const moves = {
    first: () => {
      look(false);
      toFg(0);
    },
    back: () => toFg(!isLast && tl > matching[fg] ? fg : fg - 1),
    next: () => toFg(fg + 1),
    "tl-back": () => toTl(tl - 1),
    "tl-next": () => toTl(tl + 1),
    last: () => {
      fg = lastFg;
      toTl(lastTl);
    },
    ending: () => {
      look(!isLast);
      (isLast ? moves.last : moves.first)();
    },
  };
  for (const [id, move] of Object.entries(moves)) find(`#${id}`)?.addEventListener("click", move);
  find("#slider").addEventListener("input", () => toTl(Number(find("#slider").value)));
  find("#stepper").addEventListener("keydown", (event) => {
    if (event.key === "Escape") current?.focus();
    if (event.altKey || event.ctrlKey || event.metaKey || !["ArrowLeft", "ArrowRight"].includes(event.key)) return;
    event.preventDefault();
    const [back, next] = event.shiftKey ? [moves["tl-back"], moves["tl-next"]] : [moves.back, moves.next];
    (event.key === "ArrowLeft" ? back : next)();
  });
  const visit = (/** @type {HTMLElement} */ witness) => {
    look(false);
    const start = [Number(witness.dataset.fg), Number(witness.dataset.tl)];
    const isHeld = start[0] <= lastFg && start[1] <= lastTl;
    [fg, tl] = isHeld ? start : [lastFg, matching[lastFg]];
    update();
    find("#beyond").hidden = isHeld;
    find("#stepper").scrollIntoView();
    find("#stepper").focus();
  };
  for (const witness of witnesses) {
    witness.addEventListener("click", ({ target }) => {
      if (!(/** @type {HTMLElement} */ (target).matches(".fold") || String(getSelection()))) visit(witness);
    });
  }
  moves.first();
})();
