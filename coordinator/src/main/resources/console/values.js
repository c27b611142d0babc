// Parses values and payloads from typed text, and formats them for display.

import { h, own } from "./dom.js";

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

export const HINTS = {
  VALUE_KIND_VECTOR: "Numbers, such as 0.5, 1, 2",
  VALUE_KIND_TEXT: "Any text",
  VALUE_KIND_SET: "Members, between spaces or commas",
  VALUE_KIND_BITS: "Zeros and ones",
  VALUE_KIND_SIGNATURE: "A centroid on each line: its weight, then its coordinates",
};

const words = (text) => text.split(/[\s,]+/).filter(Boolean);

export function number(text) {
  if (!NUMBER.test(text.trim()) || !Number.isFinite(Number(text))) {
    throw new Error(`“${text}” is not a finite number.`);
  }
  return Number(text);
}

const numbers = (text) => words(text.replace(/[[\]()]/g, " ")).map(number);

function bits(text) {
  const digits = text.replace(/\s/g, "");
  if (!/^[01]*$/.test(digits)) {
    throw new Error("A bit string has only zeros and ones.");
  }
  const bytes = (digits.match(/.{1,8}/g) ?? []).map((byte) => parseInt([...byte].reverse().join(""), 2));
  return { data: btoa(String.fromCharCode(...bytes)), length: digits.length };
}

export function parseValue(kind, text) {
  switch (kind) {
    case "VALUE_KIND_TEXT":
      return { text };
    case "VALUE_KIND_SET":
      return { set: { members: words(text) } };
    case "VALUE_KIND_BITS":
      return { bits: bits(text) };
    case "VALUE_KIND_SIGNATURE": {
      const lines = text
        .split("\n")
        .map(numbers)
        .filter((line) => line.length > 0);
      return { signature: { centroids: lines.map(([weight, ...values]) => ({ weight, values })) } };
    }
    // A vector, which is also assumed while a collection is empty and its kind is unknown.
    default:
      return { vector: { values: numbers(text) } };
  }
}

/** The value as it would be typed. */
export function valueText({ vector, text, set, bits, signature }) {
  if (bits) {
    const bytes = atob(bits.data);
    return Array.from({ length: bits.length }, (_, i) => (bytes.charCodeAt(i >> 3) >> (i & 7)) & 1).join("");
  }
  const centroids = signature?.centroids.map(({ weight, values }) => [weight, ...values].join(" "));
  return text ?? vector?.values.join(", ") ?? set?.members.join(", ") ?? centroids.join("\n");
}

export function preview(text, longest = 120) {
  const letters = [...text];
  return own(letters.length > longest ? `${letters.slice(0, longest).join("")}…` : text);
}

/** Input is text unless it parses as a number or a boolean; quotes force it to be text. */
export function parsePayloadValue(typed) {
  const text = typed.trim();
  if (/^(".*"|'.*')$/.test(text)) {
    return { text: text.slice(1, -1) };
  }
  if (/^-?(0|[1-9]\d*)$/.test(text)) {
    return { integer: text };
  }
  if (text === "true" || text === "false") {
    return { boolean: text === "true" };
  }
  return NUMBER.test(text) && !/^0\d/.test(text) ? { number: number(text) } : { text };
}

const payloadText = (value) =>
  value.list ? `[${value.list.values.map(payloadText).join(", ")}]` : String(Object.values(value)[0]);

export const payloadView = (payload) =>
  Object.keys(payload)
    .sort()
    .map((name) =>
      h(
        "span",
        { class: "pair" },
        h("span", { class: "name" }, preview(name)),
        " ",
        preview(payloadText(payload[name])),
      ),
    );
