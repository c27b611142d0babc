// The servers, where the shards live, and how busy this coordinator is.

import { call, metrics } from "./api.js";
import { badge, card, count, empty, fill, h, note, own, problem, sum, table, tiles } from "./dom.js";
import { Traffic } from "./traffic.js";

const REFRESH_MILLIS = 2000;

export async function clusterPage(parameters, signal) {
  const [alarm, summary, servers, placement] = [h("div", { class: "slot" }), h("div"), h("div"), h("div")];
  const traffic = new Traffic();
  const drawn = new Map();

  // Unchanged content is not redrawn, so that it keeps its text selection and scroll position.
  function update(place, content) {
    const fresh = h("div", {}, content);
    if (!drawn.get(place)?.isEqualNode(fresh)) {
      drawn.set(place, fresh);
      fill(place, fresh);
    }
  }

  async function refresh() {
    const [status, text] = await Promise.all([call("ClusterService/Status", {}, signal), metrics(signal)]);
    update(summary, summaryOf(status));
    update(servers, serversOf(status));
    update(placement, placementOf(status));
    traffic.add(text, performance.now());
    fill(alarm);
  }

  async function keepFresh() {
    await refresh().catch((failure) => update(alarm, problem(`${failure.message} This is the last that it said.`)));
    if (!alarm.hasChildNodes()) {
      drawn.delete(alarm);
    }
    if (!signal.aborted) {
      setTimeout(keepFresh, REFRESH_MILLIS);
    }
  }

  await refresh();
  setTimeout(keepFresh, REFRESH_MILLIS / 4);
  return [alarm, summary, traffic.element, card("Servers", servers), card("Shards", placement)];
}

function grouped(items, key) {
  const groups = new Map();
  for (const item of items) {
    groups.set(key(item), [...(groups.get(key(item)) ?? []), item]);
  }
  return groups;
}

function summaryOf(status) {
  const shards = [...grouped(status.shards, (replica) => `${replica.collection}/${replica.shard}`).values()];
  const down = shards.filter((replicas) => !replicas.some((replica) => replica.serving)).length;
  const health =
    status.nodes.length === 0
      ? badge("bad", "No shard nodes")
      : down > 0
        ? badge("bad", `${down} of ${shards.length} shards down`)
        : !status.zookeeperConnected
          ? badge("warn", "ZooKeeper is away")
          : status.shards.some((replica) => !replica.serving)
            ? badge("warn", "Some replicas are away")
            : badge("good", "Healthy");
  return tiles({
    Health: health,
    "Shard nodes": count(status.nodes.length),
    Shards: count(shards.length),
    Objects: count(sum(shards, (replicas) => Math.max(...replicas.map((replica) => replica.objects)))),
  });
}

/** The live nodes, and those that are gone but should hold a replica. */
function nodesOf(status) {
  const gone = new Set(status.shards.map((replica) => replica.node));
  status.nodes.forEach((node) => gone.delete(node.id));
  return [
    ...status.nodes.toSorted((a, b) => a.address.localeCompare(b.address)),
    ...[...gone].map((id) => ({ id, address: `node ${id.slice(0, 8)}`, gone: true })),
  ];
}

function serversOf(status) {
  const coordinators = status.coordinators.map(({ address, controller }) => [
    own(address),
    controller ? "Coordinator, controller" : "Coordinator",
    badge("good", "Up"),
    "",
    "",
    "",
  ]);
  const nodes = nodesOf(status).map((node) => {
    const held = status.shards.filter((replica) => replica.node === node.id);
    const state = node.gone ? badge("bad", "Down") : node.draining ? badge("warn", "Draining") : badge("good", "Up");
    const figures = [held.length, sum(held, (replica) => replica.leader), sum(held, (replica) => replica.objects)];
    return [own(node.address), "Shard node", state, ...figures.map(count)];
  });
  return table(["Address", "Role", "State", "#Replicas", "#Leaders", "#Objects"], [...coordinators, ...nodes]);
}

function placementOf(status) {
  if (status.shards.length === 0) {
    return empty("There are no shards until a collection is created.");
  }
  const nodes = nodesOf(status);
  const rows = [...grouped(status.shards, (replica) => replica.collection)].map(([name, replicas]) => [
    own(name),
    ...nodes.map((node) => replicas.filter((replica) => replica.node === node.id).map(chip)),
  ]);
  const key = (kind, text) =>
    h("span", { class: "key" }, h("span", { class: `chip ${kind}`, "aria-hidden": "true" }, "n"), text);
  return [
    table(["Collection", ...nodes.map((node) => node.address)], rows),
    note(key("leader", "leader"), key("follower", "follower"), key("moving", "moving"), key("away", "not serving")),
  ];
}

function chip(replica) {
  const kind =
    replica.move !== "MOVE_UNSPECIFIED" ? "moving" : !replica.serving ? "away" : replica.leader ? "leader" : "follower";
  const label = [
    `Shard ${replica.shard}: ${kind}`,
    `${count(replica.objects)} objects`,
    `lag ${replica.lag}`,
    replica.fault,
  ]
    .filter(Boolean)
    .join(", ");
  return h("span", { class: `chip ${kind}`, role: "img", title: label, "aria-label": label }, replica.shard);
}
