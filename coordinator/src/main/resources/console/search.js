// The search form, and the hits.

import { call } from "./api.js";
import { noCollections } from "./collections.js";
import { comparison, funnel, measure } from "./costs.js";
import { card, count, empty, field, fill, h, load, note, problem, rounded, select, table } from "./dom.js";
import { FilterEditor } from "./filter.js";
import { HINTS, number, parseValue, payloadView, preview, valueText } from "./values.js";

/** A range may hold millions of hits, so the page counts them and lists the nearest. */
const LISTED = 100;

export async function searchPage(parameters, signal) {
  const { collections } = await call("CollectionService/List", {}, signal);
  if (collections.length === 0) {
    return noCollections();
  }
  const search = new Search(collections, signal);
  await search.open(parameters.get("collection") ?? collections[0].name, parameters.get("id"));
  return search.elements;
}

class Search {
  #collection = select({ change: () => this.open(this.#collection.value, null) }, []);
  #query = h("textarea", {
    rows: 1,
    spellcheck: "false",
    input: () => (this.#stored = null),
    keydown: (event) => this.#submitOnEnter(event),
  });
  #goal = select({}, ["Nearest k", "Within a radius"]);
  #amount = h("input", { value: 10, required: true, inputmode: "decimal", size: 8 });
  #filters = new FilterEditor();
  #results = h("div", { class: "stack", "aria-live": "polite" });
  #compare = h("button", { type: "submit" }, "Compare the bounds");
  #form = h(
    "form",
    { class: "card stack", submit: (event) => this.#submit(event) },
    h(
      "div",
      { class: "row" },
      field("Collection", this.#collection),
      h("div", { class: "wide" }, field("Query", this.#query)),
      field("Find", this.#goal),
      field("k or radius", this.#amount),
    ),
    this.#filters.element,
    h(
      "div",
      { class: "row" },
      h("button", { type: "submit", class: "primary" }, "Search"),
      this.#compare,
      this.#filters.addButton,
    ),
  );
  elements = [this.#form, this.#results];

  #collections;
  #pageSignal;
  #running = new AbortController();
  /** The chosen object's exact value, until its text is edited. Not every value round-trips through text. */
  #stored = null;

  constructor(collections, signal) {
    this.#collections = new Map(collections.map((collection) => [collection.name, collection]));
    this.#pageSignal = signal;
    fill(
      this.#collection,
      collections.map(({ name }) => h("option", {}, name)),
    );
  }

  get #chosen() {
    return this.#collections.get(this.#collection.value);
  }

  async open(name, id) {
    if (!this.#collections.has(name)) {
      throw new Error(`There is no collection “${name}”.`);
    }
    this.#collection.value = name;
    this.#query.value = "";
    this.#stored = null;
    this.#query.placeholder = HINTS[this.#chosen.valueKinds[0]] ?? "";
    history.replaceState(null, "", `#search?${new URLSearchParams({ collection: name })}`);
    if (id === null) {
      this.#show((signal) => this.#suggestions(signal));
    } else {
      this.#searchFrom(id);
    }
  }

  #show(work) {
    this.#running.abort();
    this.#running = new AbortController();
    const signal = AbortSignal.any([this.#pageSignal, this.#running.signal]);
    load(this.#results, signal, () => work(signal));
  }

  #submitOnEnter(event) {
    if (event.key === "Enter" && !event.shiftKey && !event.isComposing) {
      event.preventDefault();
      this.#form.requestSubmit();
    }
  }

  #submit(event) {
    event.preventDefault();
    this.#show((signal) => this.#run(event.submitter === this.#compare, signal));
  }

  #searchFrom(id) {
    if (this.#results.contains(document.activeElement)) {
      this.#query.focus();
    }
    this.#show(async (signal) => {
      const { objects } = await call("ObjectService/Get", { collection: this.#chosen.name, ids: [id] }, signal);
      if (objects.length === 0) {
        return problem(`There is no object “${id}”.`);
      }
      this.#stored = objects[0].value;
      this.#query.value = valueText(this.#stored);
      return this.#run(false, signal);
    });
  }

  #objectButton(id) {
    return h(
      "button",
      { type: "button", class: "link", title: "Search from this object", click: () => this.#searchFrom(id) },
      preview(id),
    );
  }

  async #suggestions(signal) {
    const { objects } = await call("ObjectService/Scan", { collection: this.#chosen.name, pageSize: 5 }, signal);
    const rows = objects.map(({ id, value }) => [this.#objectButton(id), preview(valueText(value))]);
    return card(
      "Or start from a stored object",
      rows.length > 0 ? table(["Id", "Value"], rows) : empty("This collection has no objects."),
    );
  }

  async #run(compare, signal) {
    const { name: collection, valueKinds, pivots } = this.#chosen;
    const common = {
      collection,
      query: this.#stored ?? parseValue(valueKinds[0], this.#query.value),
      filter: this.#filters.filter(),
    };
    const amount = number(this.#amount.value);
    const isRange = this.#goal.selectedIndex === 1;
    const search = { ...common, ...(isRange ? { radius: amount } : { k: amount }) };
    const response = await measure({ ...search, includePayload: !isRange }, signal);
    const { hits } = isRange
      ? await call("SearchService/Knn", { ...common, k: LISTED, maxDistance: amount, includePayload: true }, signal)
      : response;
    const found = isRange ? Number(response.count) : hits.length;
    return h(
      "div",
      { class: "columns" },
      card(
        `${count(found)} ${found === 1 ? "hit" : "hits"}`,
        await this.#hitTable(hits.slice(0, LISTED), found, signal),
      ),
      h("div", { class: "stack" }, compare && (await comparison(search, pivots, signal)), funnel(response)),
    );
  }

  async #hitTable(hits, found, signal) {
    if (found === 0) {
      return empty("Nothing matches. Try a wider radius, or fewer filters.");
    }
    // Showing the hits' values is best effort, since they may be too large to fetch together.
    const request = { collection: this.#chosen.name, ids: hits.map(({ id }) => id) };
    const { objects } = await call("ObjectService/Get", request, signal).catch(() => ({ objects: [] }));
    const values = new Map(objects.map(({ id, value }) => [id, preview(valueText(value), 32)]));
    const rows = hits.map(({ id, distance, payload }) => [
      this.#objectButton(id),
      rounded(distance, 6),
      values.get(id),
      payloadView(payload),
    ]);
    return [
      table(["Id", "#Distance", "Value", "Payload?"], rows),
      found > hits.length && note(`These are the nearest ${hits.length}.`),
    ];
  }
}
