// The console in a real browser. With SCREENSHOTS=DIR it also saves a picture of each state.

import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { after, before, test } from "node:test";
import { almagest, launchBrowser, serve } from "./rig.js";

let browser;
let demo;

before(async () => {
  browser = await launchBrowser();
  demo = await serve("demo", "--serve");
});

after(() => Promise.all([browser?.close(), demo?.stop()]));

async function rpc(method, message) {
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(message) };
  const reply = await fetch(`${demo.url}/almagest.v1.${method}`, request);
  assert.equal(reply.status, 200, await reply.clone().text());
  return reply.json();
}

/** Opens a page, which fails its test if a script throws, the policy blocks something, or another origin is asked. */
async function open(t, hash, { url = demo.url, ...options } = {}) {
  const page = await browser.newPage({ viewport: { width: 1200, height: 780 }, ...options });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.text().includes("Content Security Policy") && faults.push(message.text()));
  page.on("request", (request) => request.url().startsWith(url) || faults.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(`${url}/#${hash}`);
  return page;
}

const shot = (page, name) =>
  process.env.SCREENSHOTS && page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png`, fullPage: true });
const card = (page, title) => page.locator("section", { has: page.getByRole("heading", { name: title }) });
const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

async function hitIds(page, count) {
  const hits = card(page, new RegExp(`^${count} hits?$`));
  await hits.waitFor();
  return hits.locator("tbody button").allTextContents();
}

async function barsOf(page, title) {
  await card(page, title).waitFor();
  const rows = await card(page, title)
    .locator("li")
    .evaluateAll((items) => items.map((item) => [item.firstChild.textContent, item.lastChild.firstChild.textContent]));
  return Object.fromEntries(rows.map(([label, text]) => [label, Number(text.replaceAll(",", ""))]));
}

test("the demo has checked every bound against a scan", () => {
  assert.equal(demo.output.match(/ 100 of 100$/gm).length, 7);
  // The pivots are random, so the counts vary from run to run.
  const distances = (bound) => Number(demo.output.match(new RegExp(`^${bound} +([\\d,]+) `, "m"))[1].replace(",", ""));
  assert.equal(distances("none"), 100_000);
  assert.ok(3 * distances("ptolemaic --pairs all") < distances("triangle"), demo.output);
  assert.match(demo.output, /search --data/);
});

test("the cluster page shows nodes, leaders and live traffic", async (t) => {
  const page = await open(t, "cluster");
  await page.getByText("Healthy").waitFor();
  assert.equal(await card(page, "Servers").getByText("Shard node").count(), 3);
  assert.equal(await page.getByRole("img", { name: /leader/ }).count(), 6);

  for (let i = 0; i < (process.env.SCREENSHOTS ? 3000 : 200); i++) {
    await rpc("SearchService/Knn", { collection: "uniform", queryId: `${i}`, k: 5 });
  }
  await card(page, "Latency")
    .getByText(/ms p99/)
    .waitFor();
  await shot(page, "cluster");
});

test("a stored object leads to its hits, its funnel and the bounds side by side", async (t) => {
  const page = await open(t, "collections?name=uniform");
  assert.match(
    await page.getByRole("row", { name: /^uniform/ }).innerText(),
    /euclidean\s+Indexed\s+100,000\s+10\s+20\s/,
  );
  const object = card(page, "Some objects").getByRole("link").first();
  const id = await object.textContent();
  await shot(page, "collections");
  await object.click();

  const { hits } = await rpc("SearchService/Knn", { collection: "uniform", queryId: id, k: 10 });
  assert.deepEqual(
    await hitIds(page, 10),
    hits.map((hit) => hit.id),
  );
  const funnel = Object.values(await barsOf(page, "The funnel"));
  assert.equal(funnel[0], 100_000);
  assert.deepEqual(
    funnel,
    funnel.toSorted((a, b) => b - a),
  );
  assert.equal(funnel.at(-2), funnel.at(-1));

  await press(page, "Compare the bounds");
  const bounds = await barsOf(page, "under each bound");
  assert.equal(bounds["A scan"], 100_000);
  assert.ok(
    bounds["Ptolemaic, all pairs"] < bounds.Triangle && bounds.Triangle < bounds["A scan"],
    JSON.stringify(bounds),
  );
  await page.getByText(/times fewer distances/).waitFor();
  await shot(page, "search");
});

test("a text, a radius and a filter can be given by keyboard alone", async (t) => {
  const page = await open(t, "cluster");
  const tabTo = async (control) => {
    await control.waitFor();
    for (let tabs = 0; !(await control.evaluate((element) => element === document.activeElement)); tabs++) {
      assert.ok(tabs < 40, "the control cannot be reached with Tab");
      await page.keyboard.press("Tab");
    }
  };
  const type = async (control, text) => tabTo(control).then(() => page.keyboard.type(text));

  await type(page.getByRole("link", { name: "Search" }), "\n");
  await type(page.getByLabel("Query"), "altar");
  await type(page.getByLabel("Find"), "W");
  await type(page.getByLabel("k or radius"), "2");
  await type(page.getByRole("button", { name: "Add a filter" }), "\n");
  await type(page.getByLabel("Payload field"), "magnitude");
  await type(page.getByLabel("Test"), ">");
  await type(page.getByLabel("Value"), "4\n");

  const filter = { range: { field: "magnitude", gt: { integer: 4 } } };
  const { hits } = await rpc("SearchService/Knn", {
    collection: "star-names",
    query: { text: "altar" },
    k: 1000,
    maxDistance: 2,
    filter,
  });
  assert.ok(hits.length > 3);
  assert.deepEqual(
    await hitIds(page, hits.length),
    hits.map((hit) => hit.id),
  );
  await press(page, "Compare the bounds");
  await page.getByRole("listitem").filter({ hasText: "Simplex" }).getByText("not exact here").waitFor();
  await shot(page, "text");
});

test("every kind of value can be typed as it is shown", async (t) => {
  const values = {
    hamming: { bits: { data: "BQE=", length: 9 } },
    jaccard: { set: { members: ["x", "y"] } },
    sqfd: {
      signature: {
        centroids: [
          { weight: 0.5, values: [3, 3] },
          { weight: 0.25, values: [1e-9, -7] },
        ],
      },
    },
  };
  for (const [distance, value] of Object.entries(values)) {
    await rpc("CollectionService/Create", { name: `z-${distance}`, distance, shards: 1 });
    await rpc("ObjectService/Upsert", { collection: `z-${distance}`, objects: [{ id: "a", value }] });
    const page = await open(t, `search?collection=z-${distance}&id=a`);
    await hitIds(page, 1);
    await page.getByLabel("Query").fill(`${await page.getByLabel("Query").inputValue()} `);
    await page.getByLabel("Find").selectOption("Within a radius");
    await page.getByLabel("k or radius").fill("0");
    await Promise.all([page.waitForResponse(/Range/), press(page, "Search")]);
    assert.deepEqual(await hitIds(page, 1), ["a"]);
  }
});

test("ids and payloads stay text", async (t) => {
  const markup = `<img src=x onerror="alert(1)">&amp;#?=`;
  const payload = { [markup]: { list: { values: [{ text: "<b>bold</b>" }, { integer: "9007199254740993" }] } } };
  await rpc("CollectionService/Create", { name: "z-markup", distance: "levenshtein", shards: 1 });
  await rpc("ObjectService/Upsert", {
    collection: "z-markup",
    objects: [{ id: markup, value: { text: markup }, payload }],
  });

  const page = await open(t, "collections?name=z-markup");
  await page.getByText("[<b>bold</b>, 9007199254740993]").waitFor();
  assert.equal(await page.locator("main img, main b").count(), 0);
  await page.getByRole("link", { name: markup }).click();
  assert.deepEqual(await hitIds(page, 1), [markup]);
  assert.equal(await page.locator("main img, main b").count(), 0);
});

test("it says when it is loading, finds nothing, or is refused", async (t) => {
  const page = await open(t, "search?collection=uniform");
  await page.getByLabel("Query").fill("1, 2, x");
  await press(page, "Search");
  await page.getByRole("alert").getByText("“x” is not a finite number").waitFor();

  const held = new Promise((resolve) => page.route(/Knn/, resolve, { times: 1 }));
  await page.getByLabel("Query").fill("[1, 2]");
  await press(page, "Search");
  await page.getByRole("status").getByText("Loading").waitFor();
  await (await held).continue();
  await page.getByRole("alert").getByText("dimension is 10").waitFor();
  await shot(page, "error");

  await page.getByLabel("Query").fill("9 ".repeat(10));
  await page.getByLabel("Find").selectOption("Within a radius");
  await press(page, "Search");
  await page.getByText("Nothing matches").waitFor();
});

test("every page fits a narrow window", async (t) => {
  for (const [hash, last] of [
    ["cluster", "Shards"],
    ["collections", "Choose an id"],
    ["search?collection=star-names&id=star-1", "The funnel"],
  ]) {
    const page = await open(t, hash, { viewport: { width: 360, height: 700 }, colorScheme: "dark" });
    await page.getByText(last).last().waitFor();
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    await shot(page, `narrow-${hash.split("?")[0]}`);
  }
});

test("a page from another origin can neither read nor change anything", async (t) => {
  const other = createServer((request, reply) => reply.end("<p>another site</p>")).listen(0, "127.0.0.1");
  await once(other, "listening");
  const page = await browser.newPage();
  t.after(() => page.close().then(() => other.close()));
  await page.goto(`http://127.0.0.1:${other.address().port}/`);

  const outcomes = await page.evaluate((url) => {
    const drop = { method: "POST", body: '{"name":"uniform"}' };
    const path = `${url}/almagest.v1.CollectionService/Delete`;
    const attempts = [
      fetch(`${url}/metrics`),
      fetch(path, { ...drop, headers: { "Content-Type": "application/json" } }),
      fetch(path, { ...drop, mode: "no-cors" }),
    ];
    return Promise.all(
      attempts.map((attempt) =>
        attempt.then(
          (reply) => reply.text(),
          () => "",
        ),
      ),
    );
  }, demo.url);

  assert.deepEqual(outcomes, ["", "", ""]);
  assert.equal((await rpc("ObjectService/Count", { collection: "uniform" })).count, "100000");
});

test("a secured, empty cluster takes a key as the password, and is missed when it stops", async (t) => {
  const directory = mkdtempSync(`${tmpdir()}/console-`);
  almagest("secrets", `${directory}/secrets`);
  const server = await serve("standalone", "--data-dir", `${directory}/data`, "--secrets", `${directory}/secrets`);
  t.after(() => server.stop().then(() => rmSync(directory, { recursive: true })));
  const httpCredentials = {
    username: "anyone",
    password: readFileSync(`${directory}/secrets/read-only.keys`, "utf8").trim(),
  };

  const page = await open(t, "search", { url: server.url, httpCredentials, ignoreHTTPSErrors: true });
  await page.getByText("No collections yet").waitFor();
  await page.getByRole("link", { name: "Cluster" }).click();
  await page.getByText("There are no shards").waitFor();
  await server.stop();
  await page.getByRole("alert").getByText("does not answer").waitFor();
  await shot(page, "stopped");
});
