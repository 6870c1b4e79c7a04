// A program's page: linked listings, the foldable witness tree, and the stepper.
"use strict";
(() => {
  /** @typedef {[judgement: number, ...spans: number[]]} Link */
  /** @typedef {{rule: ?string, term: string, control: string, env: string[][], kont: string[], frames: number}} Still */

  const all = (/** @type {string} */ selector) => /** @type {HTMLInputElement[]} */ ([...document.querySelectorAll(selector)]);
  const find = (/** @type {string} */ selector) => all(selector)[0];
  /** @type {{links: Link[], stepper: {fg: Still[], tl: Still[], matching: number[]}}} */
  const { links, stepper } = JSON.parse(find("#data").innerHTML);

  const panes = ["#source", "#target", "#beside"].map((id) => ({ pane: find(id), pieces: all(`${id} span`), start: id === "#target" ? 3 : 1 }));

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
      if (!witness.hidden) foldedAt = witness.querySelector("[aria-expanded=false]") ? depth : Infinity;
    }
  };
  /** @type {(buttons: HTMLElement[], open: boolean) => void} */
  const fold = (buttons, open) => {
    for (const button of buttons) button.ariaExpanded = String(open);
    refold();
  };
  const folds = all("button.fold");
  for (const button of folds) button.addEventListener("click", () => fold([button], button.ariaExpanded === "false"));
  find("#fold-all").addEventListener("click", () => fold(folds, false));
  find("#unfold-all").addEventListener("click", () => fold(folds, true));
  for (const witness of witnesses) {
    witness.addEventListener("mouseenter", () => light(links.find((link) => String(link[0]) === witness.dataset.judgement)));
  }

  const { matching } = stepper;
  const [lastFg, lastTl] = [matching.length - 1, stepper.tl.length - 1];
  let [fg, tl] = [0, 0];

  /** @type {(side: "fg" | "tl", step: number) => void} */
  const show = (side, step) => {
    const { rule, term, control, env, kont, frames } = stepper[side][step];
    const more = frames > kont.length ? [`… ${frames - kont.length} more`] : [];
    const texts = {
      rule: rule ? `step ${step}, by ${rule}` : "at the start",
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
    fg = matching.findLastIndex((reached) => reached <= tl);
    update();
  };
  const toFg = (/** @type {number} */ step) => {
    fg = Math.max(0, Math.min(step, lastFg));
    // After FG's last step, TL may still have coercions to finish.
    tl = step > lastFg ? lastTl : matching[fg];
    update();
  };
  const moves = {
    first: () => toFg(0),
    back: () => toFg(tl > matching[fg] ? fg : fg - 1),
    next: () => toFg(fg + 1),
    "tl-back": () => toTl(tl - 1),
    "tl-next": () => toTl(tl + 1),
    last: () => toTl(lastTl),
  };
  for (const [id, move] of Object.entries(moves)) find(`#${id}`).addEventListener("click", move);
  find("#slider").max = String(lastTl);
  find("#slider").addEventListener("input", () => toTl(Number(find("#slider").value)));
  find("#stepper").addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey || !["ArrowLeft", "ArrowRight"].includes(event.key)) return;
    event.preventDefault();
    const [back, next] = event.shiftKey ? [moves["tl-back"], moves["tl-next"]] : [moves.back, moves.next];
    (event.key === "ArrowLeft" ? back : next)();
  });
  for (const witness of witnesses) {
    witness.addEventListener("click", ({ target }) => {
      if (/** @type {HTMLElement} */ (target).matches(".fold") || String(getSelection())) return;
      const start = [Number(witness.dataset.fg), Number(witness.dataset.tl)];
      const isHeld = start[0] <= lastFg && start[1] <= lastTl;
      [fg, tl] = isHeld ? start : [lastFg, matching[lastFg]];
      update();
      find("#beyond").hidden = isHeld;
      find("#stepper").scrollIntoView();
      find("#stepper").focus();
    });
  }
  toFg(0);
})();
