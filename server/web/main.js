// Chooses the page from the address. Links are ordinary links: each one loads a page afresh.

import { Problem } from "./lib/api.js";
import { h } from "./lib/dom.js";
import { homePage } from "./pages/home.js";
import { lookupPage } from "./pages/lookup.js";
import { refusalPage } from "./pages/missing.js";
import { primePage } from "./pages/prime.js";
import { primesPage } from "./pages/primes.js";
import { rangePage } from "./pages/range.js";
import { rangesPage } from "./pages/ranges.js";
import { valuesPage } from "./pages/values.js";
import { volunteersPage } from "./pages/volunteers.js";

/** @type {[RegExp, (parameters: URLSearchParams, id: string) => Content | Promise<Content>][]} */
const PAGES = [
  [/^\/$/, homePage],
  [/^\/primes$/, primesPage],
  [/^\/primes\/(\d+)$/, primePage],
  [/^\/ranges$/, rangesPage],
  [/^\/ranges\/(\d+)$/, rangePage],
  [/^\/ranges\/(\d+)\/d$/, valuesPage],
  [/^\/volunteers$/, volunteersPage],
  [/^\/lookup$/, lookupPage],
  [
    /^\/operator$/,
    async (parameters) => (await import("./operator/page.js")).operatorPage(parameters),
  ],
];

function choosePage() {
  for (const [pattern, page] of PAGES) {
    const match = pattern.exec(location.pathname);
    if (match) return page(new URLSearchParams(location.search), match[1]);
  }
  return refusalPage(new Problem(404, "there is no page at this address"));
}

for (const link of document.querySelectorAll("nav a")) {
  if (link.getAttribute("href") === location.pathname) link.setAttribute("aria-current", "page");
}
Promise.resolve(choosePage()).then((content) =>
  document.querySelector("main")?.append(h("div", {}, content)),
);
