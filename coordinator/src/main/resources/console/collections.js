// The list of collections, and a few objects of the chosen one.

import { call } from "./api.js";
import { badge, card, count, empty, h, link, load, note, own, problem, table } from "./dom.js";
import { payloadView, preview, valueText } from "./values.js";

const SAMPLE = 10;

export const noCollections = () =>
  card(
    "No collections yet",
    empty("Make one from a file: ", h("code", {}, "almagest import NAME FILE --distance euclidean")),
  );

export async function collectionsPage(parameters, signal) {
  const { collections } = await call("CollectionService/List", {}, signal);
  if (collections.length === 0) {
    return noCollections();
  }
  const chosen = parameters.get("name") ?? collections[0].name;
  const rows = collections.map((collection) => [
    link(
      "collections",
      { name: collection.name },
      collection.name === chosen ? h("strong", {}, collection.name) : collection.name,
    ),
    collection.distance,
    indexState(collection),
    count(collection.objects),
    collection.dimension > 0 ? count(collection.dimension) : "–",
    ...[collection.pivots, collection.shards, collection.replicas].map(count),
  ]);
  const fault = collections.find(({ name }) => name === chosen)?.indexFault;
  const sample = h("div");
  load(sample, signal, () => sampleOf(chosen, signal));
  return [
    card(
      "All collections",
      table(["Name", "Distance", "Index", "#Objects", "#Dimension", "#Pivots", "#Shards", "#Replicas"], rows),
    ),
    Boolean(fault) && problem(fault),
    card(["Some objects of ", own(chosen)], sample),
  ];
}

function indexState({ missingShards, indexFault, pivots, objects, indexedObjects }) {
  if (missingShards.length > 0) {
    return badge("bad", `Shards down: ${missingShards.join(", ")}`);
  }
  if (indexFault || pivots === 0) {
    return badge(indexFault ? "bad" : "plain", "Scanned");
  }
  const share = Number(objects) === 0 ? 100 : Math.floor((100 * indexedObjects) / objects);
  return share === 100 ? badge("good", "Indexed") : badge("warn", `${share}% indexed`);
}

async function sampleOf(collection, signal) {
  const { objects } = await call("ObjectService/Scan", { collection, pageSize: SAMPLE }, signal);
  if (objects.length === 0) {
    return empty("It has no objects.");
  }
  const rows = objects.map(({ id, value, payload }) => [
    link("search", { collection, id }, preview(id)),
    preview(valueText(value)),
    payloadView(payload),
  ]);
  return [table(["Id", "Value", "Payload?"], rows), note("Choose an id to search from that object.")];
}
