// The plots of any page: a click goes to the nearest mark, and a small plot can be enlarged.
"use strict";
(() => {
  // In a plot's own units: how far a click reaches, and how near two marks are when they coincide.
  const [REACH, TOGETHER] = [24, 4];
  const choice = Object.assign(document.createElement("div"), { id: "choice", popover: "auto", ariaLabel: "The programs at this mark" });
  document.body.append(choice);

  /** @type {(mark: Element, point: {x: number, y: number}) => number} */
  const distance = (mark, { x, y }) => Math.hypot(centre(mark).x - x, centre(mark).y - y);
  const centre = (/** @type {Element} */ mark) => {
    const { x, y, width } = /** @type {SVGRectElement} */ (mark);
    return { x: x.baseVal.value + width.baseVal.value / 2, y: y.baseVal.value + width.baseVal.value / 2 };
  };
  const address = (/** @type {Element} */ mark) => mark.closest("a")?.getAttribute("href");

  /** @type {(marks: Element[], event: MouseEvent) => void} */
  const offer = (marks, { clientX, clientY }) => {
    const items = marks.map((mark) => {
      const [href, textContent] = [address(mark), mark.textContent];
      return href ? Object.assign(document.createElement("a"), { href, textContent }) : Object.assign(document.createElement("span"), { textContent });
    });
    choice.replaceChildren(...items);
    choice.showPopover();
    choice.style.left = `${Math.max(0, Math.min(clientX, document.documentElement.clientWidth - choice.offsetWidth))}px`;
    choice.style.top = `${Math.max(0, Math.min(clientY + 8, innerHeight - choice.offsetHeight))}px`;
    choice.querySelector("a")?.focus();
  };

  for (const svg of /** @type {NodeListOf<SVGSVGElement>} */ (document.querySelectorAll(".plots svg"))) {
    const enlarge = Object.assign(document.createElement("button"), { className: "enlarge", textContent: "Enlarge", ariaPressed: "false" });
    enlarge.addEventListener("click", () => (enlarge.ariaPressed = String(svg.classList.toggle("large"))));
    svg.after(enlarge);

    const marks = [...svg.querySelectorAll(".spot")];
    svg.addEventListener("click", (event) => {
      const target = /** @type {Element} */ (event.target);
      // A key, or a click on a label, says which program is meant.
      if (!marks.length || !event.detail || target.matches(".label")) return;
      const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM()?.inverse());
      const nearest = marks.reduce((best, mark) => (distance(mark, point) < distance(best, point) ? mark : best));
      if (distance(nearest, point) > REACH) return;
      const here = marks.filter((mark) => distance(mark, centre(nearest)) <= TOGETHER);
      const href = address(nearest);
      const isClear = href && here.every((mark) => address(mark) === href);
      if (isClear && address(target) === href) return;
      event.preventDefault();
      if (isClear) location.assign(href);
      else offer(here.toSorted((a, b) => distance(a, point) - distance(b, point)), event);
    });
  }
})();
