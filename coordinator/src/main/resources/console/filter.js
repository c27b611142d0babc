// Rows of conditions on payload fields, all of which must hold.

import { field, h, select } from "./dom.js";
import { parsePayloadValue } from "./values.js";

const range = (limit) => (field, value) => ({ range: { field, [limit]: value } });
const equals = (field, value) => ({ equals: { field, value } });
const TESTS = {
  "=": equals,
  "≠": (field, value) => ({ none: { filters: [equals(field, value)] } }),
  "<": range("lt"),
  "≤": range("lte"),
  ">": range("gt"),
  "≥": range("gte"),
  exists: (field) => ({ exists: field }),
};

export class FilterEditor {
  element = h("div", { class: "stack slot" });
  addButton = h("button", { type: "button", click: () => this.#add() }, "Add a filter");
  #rows = new Set();

  #add() {
    const name = h("input", { required: true, autocomplete: "off" });
    const value = h("input", { placeholder: '2020, true, or "text"', autocomplete: "off" });
    const test = select({ change: () => (value.disabled = test.value === "exists") }, Object.keys(TESTS));
    const read = () => TESTS[test.value](name.value, parsePayloadValue(value.value));
    const remove = () => {
      this.#rows.delete(read);
      row.remove();
      this.addButton.focus();
    };
    const row = h(
      "div",
      { class: "row" },
      field("Payload field", name),
      field("Test", test),
      field("Value", value),
      h("button", { type: "button", click: remove }, "Remove"),
    );
    this.#rows.add(read);
    this.element.append(row);
    name.focus();
  }

  /** The Filter message, or undefined if there is no condition. */
  filter() {
    return this.#rows.size > 0 ? { all: { filters: [...this.#rows].map((read) => read()) } } : undefined;
  }
}
