// Builds the page. Strings only ever become text nodes, so nothing that a user stored can act as markup.

export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      element.addEventListener(name, value);
    } else if (value !== false && value !== undefined) {
      element.setAttribute(name, value === true ? "" : value);
    }
  }
  return fill(element, children);
}

/** Replaces an element's children. Arrays are flattened, and `false` is left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child !== false && child !== undefined));
  return element;
}

export const card = (title, ...content) => h("section", { class: "card" }, h("h2", {}, title), content);

export const note = (...content) => h("p", { class: "note" }, content);

export const empty = (...content) => h("p", { class: "empty" }, content);

export const problem = (message) => h("p", { class: "problem", role: "alert" }, message);

export const badge = (tone, text) => h("span", { class: `badge ${tone}` }, text);

/** User-supplied text, isolated so that right-to-left characters cannot reorder the text around it. */
export const own = (text) => h("bdi", { class: "own" }, text);

export const tiles = (figures) =>
  h(
    "dl",
    { class: "tiles" },
    Object.entries(figures).map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))),
  );

export const field = (label, control) => h("label", { class: "field" }, h("span", {}, label), control);

export const select = (attributes, options) =>
  h(
    "select",
    attributes,
    options.map((option) => h("option", {}, option)),
  );

/**
 * A heading that starts with `#` marks a numeric column. One that ends with `?` marks a column that is hidden if all
 * its cells are empty lists.
 */
export function table(headings, rows) {
  const columns = [...headings.keys()].filter(
    (i) => !headings[i].endsWith("?") || rows.some((row) => row[i].length > 0),
  );
  const align = (i) => ({ class: headings[i].startsWith("#") && "number" });
  const head = h(
    "tr",
    {},
    columns.map((i) => h("th", { scope: "col", ...align(i) }, headings[i].replace(/^#|\?$/g, ""))),
  );
  const body = rows.map((row) =>
    h(
      "tr",
      {},
      columns.map((i) => h("td", align(i), row[i])),
    ),
  );
  return h("div", { class: "scroll" }, h("table", {}, h("thead", {}, head), h("tbody", {}, body)));
}

/** Shows a loading state while `work` runs, and then its result or its error. */
export async function load(place, signal, work) {
  fill(place, h("p", { class: "loading", role: "status" }, "Loading…"));
  const content = await work().catch((failure) => [
    problem(failure.message),
    h("button", { type: "button", click: () => load(place, signal, work) }, "Try again"),
  ]);
  if (!signal.aborted) {
    fill(place, content);
  }
}

export const count = (number) => Number(number).toLocaleString("en-US");

export const rounded = (number, digits = 3) =>
  Number(number).toLocaleString("en-US", { maximumSignificantDigits: digits });

export const sum = (items, value) => items.reduce((total, item) => total + Number(value(item)), 0);

export const link = (page, parameters, ...content) =>
  h("a", { href: `#${page}?${new URLSearchParams(parameters)}` }, content);
