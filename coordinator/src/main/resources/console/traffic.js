// The rate and latency of searches, from the differences between scrapes of /metrics.

import { line } from "./charts.js";
import { card, fill, h, note, rounded } from "./dom.js";

const KEPT = 60;
const BUCKET = /^almagest_call_duration_seconds_bucket\{code="OK",method="SearchService\/\w+",le="(.+)"\} (.+)$/gm;

/** The cumulative latency histogram: for each bound in seconds, how many searches took at most that long. */
function bucketsOf(metrics) {
  const buckets = new Map();
  for (const [, limit, calls] of metrics.matchAll(BUCKET)) {
    const seconds = limit === "+Inf" ? Infinity : Number(limit);
    buckets.set(seconds, (buckets.get(seconds) ?? 0) + Number(calls));
  }
  return buckets;
}

/** A latency quantile in milliseconds, interpolated within its bucket as Prometheus does. */
function quantile(share, buckets) {
  const rank = share * buckets.at(-1).calls;
  const index = buckets.findIndex((bucket) => bucket.calls >= rank);
  const [below, above] = [buckets[index - 1] ?? { seconds: 0, calls: 0 }, buckets[index]];
  const width = above.seconds === Infinity ? 0 : above.seconds - below.seconds;
  return 1000 * (below.seconds + (width * (rank - below.calls)) / (above.calls - below.calls));
}

export class Traffic {
  element = h("div", { class: "columns" });
  #samples = [];
  #last;

  add(metrics, time) {
    const now = bucketsOf(metrics);
    if (this.#last) {
      const buckets = [...now].map(([seconds, calls]) => ({
        seconds,
        calls: calls - (this.#last.buckets.get(seconds) ?? 0),
      }));
      // A restart resets the counters, which makes the difference negative.
      const calls = Math.max(0, buckets.at(-1)?.calls ?? 0);
      const latency = calls > 0 ? { median: quantile(0.5, buckets), p99: quantile(0.99, buckets) } : {};
      this.#samples = [
        ...this.#samples.slice(1 - KEPT),
        { rate: (1000 * calls) / (time - this.#last.time), ...latency },
      ];
    }
    this.#last = { buckets: now, time };
    this.#draw();
  }

  #draw() {
    const latest = this.#samples.at(-1);
    const timed = this.#samples.findLast((sample) => sample.median !== undefined);
    const series = (name) =>
      line(
        this.#samples.map((sample) => sample[name] ?? 0),
        KEPT,
      );
    const figure = (text, unit) => h("p", { class: "figure" }, text, h("small", {}, unit));
    fill(
      this.element,
      card(
        "Searches",
        figure(latest ? rounded(latest.rate) : "–", " a second"),
        series("rate"),
        note("Through this coordinator, over two minutes."),
      ),
      card(
        "Latency",
        timed
          ? figure(`${rounded(timed.median, 2)} ms`, ` median, ${rounded(timed.p99, 2)} ms p99`)
          : figure("–", " no searches yet"),
        series("median"),
        note("Estimated from a histogram."),
      ),
    );
  }
}
