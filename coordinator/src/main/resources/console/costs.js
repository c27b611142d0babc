// What a search cost: stage by stage, and under each bound.

import { call } from "./api.js";
import { bars } from "./charts.js";
import { card, count, h, note, rounded, sum } from "./dom.js";

const ALL_PAIRS = 2147483647;

/** Testing every pair of pivots takes quadratic time. */
const MOST_PIVOTS_FOR_ALL_PAIRS = 64;

const BOUNDS = [
  { label: "A scan", tone: "plain", bound: "BOUND_NONE" },
  { label: "Triangle", tone: "", bound: "BOUND_TRIANGLE" },
  { label: "Ptolemaic, partial", tone: "gold", bound: "BOUND_PTOLEMAIC_PARTIAL" },
  { label: "Ptolemaic", tone: "gold", bound: "BOUND_PTOLEMAIC" },
  { label: "Ptolemaic, all pairs", tone: "gold", bound: "BOUND_PTOLEMAIC", pairs: ALL_PAIRS },
  { label: "Combined", tone: "gold", bound: "BOUND_COMBINED" },
  { label: "Simplex", tone: "", bound: "BOUND_SIMPLEX" },
];

/** Runs a kNN search or a range count, asking each node to explain what each pruning stage dropped. */
export const measure = (request, signal) =>
  "radius" in request
    ? call("SearchService/Range", { ...request, explain: true, output: "RANGE_OUTPUT_COUNT" }, signal)
    : call("SearchService/Knn", { ...request, explain: true }, signal);

const millis = ({ nodes }) => `${rounded(Math.max(0, ...nodes.map((node) => node.microseconds)) / 1000, 2)} ms`;

export function funnel({ stats }) {
  const names = [...new Set(stats.nodes.flatMap((node) => Object.keys(node.dropped)))];
  const dropped = names.map((name) => [name, sum(stats.nodes, (node) => node.dropped[name] ?? 0)]);
  // The reply's stages are unordered. The payload filter runs first, and a later bound drops fewer objects.
  dropped.sort(([a, byA], [b, byB]) => (b === "filter") - (a === "filter") || byB - byA);
  const stages = [
    ["After block pruning", sum(stats.nodes, (node) => node.inPrunedBlocks)],
    ...dropped.map(([name, objects]) => [`After ${name}`, objects]),
    ["After upper bounds", sum(stats.nodes, (node) => node.included)],
  ].filter(([, objects]) => objects > 0);
  const all = Number(stats.objects);
  const computed = Number(stats.distanceComputations);
  let left = all;
  const rows = [
    { label: "All objects", value: all, tone: "plain" },
    ...stages.map(([label, objects]) => ({ label, value: (left -= objects) })),
    { label: "Distances computed", value: computed, tone: "gold" },
  ];
  const share = all > 0 ? `${rounded((100 * computed) / all, 2)}% of a scan's distances` : "No distances";
  return card(
    "The funnel",
    bars(
      rows.map((row) => ({ ...row, text: count(row.value) })),
      all,
    ),
    note(`${share}, and ${count(stats.pivotDistances)} to pivots. The slowest node took ${millis(stats)}.`),
  );
}

export async function comparison(request, pivots, signal) {
  const rows = [];
  // The searches run one at a time, so that they do not skew each other's timings.
  for (const { label, tone, ...choice } of BOUNDS.filter(
    ({ pairs }) => !pairs || pivots <= MOST_PIVOTS_FOR_ALL_PAIRS,
  )) {
    try {
      const { stats } = await measure({ ...request, ...choice }, signal);
      const value = Number(stats.distanceComputations);
      rows.push({ label, tone, value, text: [count(value), h("small", {}, millis(stats))] });
    } catch (failure) {
      if (failure.status !== 400) {
        throw failure;
      }
      rows.push({ label, tone, value: NaN, text: h("small", { title: failure.message }, "not exact here") });
    }
  }
  const top = Math.max(...rows.slice(1).map(({ value }) => value || 0));
  return card(
    "Distances computed under each bound",
    bars(rows, Math.min(rows[0].value, 1.25 * top)),
    note(verdict(rows, pivots)),
  );
}

function verdict(rows, pivots) {
  if (pivots === 0) {
    return "This collection has no pivots yet, so every bound scans it.";
  }
  const best = Math.min(
    ...rows.filter(({ label, value }) => label.startsWith("Ptolemaic") && value >= 0).map(({ value }) => value),
  );
  const gain = rows[1].value / best;
  const outcome =
    !Number.isFinite(gain) || gain === 0
      ? ""
      : gain > 1.05
        ? ` At best, Ptolemy's inequality needs ${rounded(gain, 2)} times fewer distances than the triangle's.`
        : " Here Ptolemy's inequality gains nothing on the triangle's.";
  return `Every bound gives the same hits.${outcome}`;
}
