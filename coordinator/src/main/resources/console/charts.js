// Line charts and bar charts.

import { h } from "./dom.js";

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  element.append(...children);
  return element;
}

/** A line chart that is `slots` values wide, with the newest value at the right edge. */
export function line(values, slots) {
  const top = Math.max(...values) || 1;
  const first = slots - values.length;
  const points = values.map((value, i) => `${first + i},${(1 - value / top) * 95 + 3}`).join(" ");
  return svg(
    "svg",
    { class: "line", viewBox: `0 0 ${slots - 1} 100`, preserveAspectRatio: "none", "aria-hidden": "true" },
    svg("polygon", { points: `${first},100 ${points} ${slots - 1},100` }),
    svg("polyline", { points }),
  );
}

/** Rows of `{label, value, text, tone}`, on a linear scale. A value beyond `top` fades out at the edge. */
export function bars(rows, top) {
  return h(
    "ul",
    { class: "bars" },
    rows.map(({ label, value, text, tone = "" }) => {
      const bar = h("span", { class: `bar ${tone} ${value > top ? "beyond" : ""}` });
      bar.style.width = `${100 * Math.min(1, value / (top || 1))}%`;
      return h(
        "li",
        {},
        h("span", {}, label),
        h("span", { class: "track" }, value > 0 && bar),
        h("span", { class: "number" }, text),
      );
    }),
  );
}
