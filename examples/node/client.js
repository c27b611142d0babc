// Stores some sets in Almagest, and searches them by their Jaccard distance.

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

const includeDirs = [fileURLToPath(new URL("../../proto/src/main/protobuf", import.meta.url))];
const files = ["collection", "object", "search"].map((name) => `almagest/v1/${name}_service.proto`);
const api = grpc.loadPackageDefinition(loadSync(files, { includeDirs, longs: String, defaults: true })).almagest.v1;

const { ALMAGEST_SERVER = "127.0.0.1:7150", ALMAGEST_API_KEY, ALMAGEST_CA } = process.env;
const headers = new grpc.Metadata();
let credentials = grpc.credentials.createInsecure();
if (ALMAGEST_API_KEY) {
  headers.set("authorization", `Bearer ${ALMAGEST_API_KEY}`);
  credentials = grpc.credentials.createSsl(ALMAGEST_CA ? readFileSync(ALMAGEST_CA) : null);
}
const [collections, objects, search] = [api.CollectionService, api.ObjectService, api.SearchService].map(
  (Service) => new Service(ALMAGEST_SERVER, credentials),
);
const call = (service, method, request) => promisify(service[method]).call(service, request, headers);

const collection = "node-example";
const set = (words) => ({ set: { members: words.split(" ") } });
const recipes = { pancake: "egg flour milk", omelette: "egg butter", bread: "flour water yeast salt" };

await call(collections, "create", { name: collection, distance: "jaccard" });
try {
  await call(objects, "upsert", {
    collection,
    objects: Object.entries(recipes).map(([id, words]) => ({ id, value: set(words) })),
  });

  const { hits } = await call(search, "knn", { collection, query: set("egg flour milk butter"), k: 2 });
  console.log("nearest:", hits.map((hit) => `${hit.id} ${hit.distance}`).join(", "));

  for await (const part of search.range({ collection, query: set("egg"), radius: 0.5 }, headers)) {
    part.hits.forEach((hit) => console.log("within 0.5:", hit.id));
  }
} finally {
  await call(collections, "delete", { name: collection });
}
