// Shows the page that the address names, as in #search?collection=words.

import { clusterPage } from "./cluster.js";
import { collectionsPage } from "./collections.js";
import { fill, h, load } from "./dom.js";
import { searchPage } from "./search.js";

const PAGES = new Map([
  ["cluster", clusterPage],
  ["collections", collectionsPage],
  ["search", searchPage],
]);

let visit;

function show() {
  const [named, query] = location.hash.slice(1).split("?");
  const name = PAGES.has(named) ? named : "cluster";
  const title = name[0].toUpperCase() + name.slice(1);
  const heading = h("h1", { tabindex: -1 }, title);
  const content = h("div", { class: "stack" });
  fill(document.querySelector("main"), heading, content);
  document.title = `${title} · Almagest`;
  for (const tab of document.querySelectorAll("nav a")) {
    tab.ariaCurrent = tab.hash === `#${name}` ? "page" : null;
  }
  if (visit) {
    visit.abort();
    heading.focus();
  }
  const { signal } = (visit = new AbortController());
  load(content, signal, () => PAGES.get(name)(new URLSearchParams(query), signal));
}

addEventListener("hashchange", show);
show();
