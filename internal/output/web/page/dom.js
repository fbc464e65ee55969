// Builds elements. A string always becomes a text node, so nothing broadcast can become markup.

/** @typedef {Node | string | false | undefined} Child */
/** @typedef {Record<string, string | number | undefined>} Attributes */

/**
 * @template {Element} E
 * @param {E} element @param {Attributes} attributes @param {Child[]} children
 */
function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, String(value));
  }
  fill(element, children);
  return element;
}

/** @param {Element} element @param {Child[]} children */
export function fill(element, children) {
  element.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export const html = (tag, attributes = {}, ...children) => build(document.createElement(tag), attributes, children);

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @param {string} id */
export const byID = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {Map<string, string>} */
const painted = new Map();

/**
 * Redraws an element only when its data or width has changed, so that a selection or a focus in it survives.
 * @param {string} id @param {unknown} data @param {(width: number) => Child[]} draw
 */
export function paint(id, data, draw) {
  const element = byID(id);
  const key = JSON.stringify([data, element.clientWidth]);
  if (painted.get(id) === key) return;
  painted.set(id, key);
  const scrolled = element.querySelector(".scroll")?.scrollLeft;
  fill(element, draw(element.clientWidth));
  if (scrolled) element.querySelector(".scroll")?.scrollTo(scrolled, 0);
}

/** Each cell is labelled with its heading, for screens too narrow for columns. @param {string[]} heads @param {Child[][]} rows */
export function table(heads, rows) {
  const head = html("tr", {}, ...heads.map((text) => html("th", {}, text)));
  const body = rows.map((row) => html("tr", {}, ...row.map((cell, i) => html("td", { "data-label": heads[i] }, cell || undefined))));
  return html("div", { class: "scroll" }, html("table", {}, html("thead", {}, head), html("tbody", {}, ...body)));
}

const icons = {
  warning: "M8 1 15.5 14.5H.5zM7.2 5.5v4.7h1.6V5.5zm0 5.7v1.6h1.6v-1.6z",
  paging: "M8 2l6 6-6 6-6-6z",
};

/** Draws a sign, which then needs no font. @param {keyof typeof icons} name */
export const icon = (name) => svg("svg", { class: `icon ${name}`, viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: icons[name] }));

/** Lists the terms that have a value. @param {[string, Child][]} terms */
export function facts(terms) {
  const items = terms.map(([term, value]) => !!value && html("div", {}, html("dt", {}, term), html("dd", {}, value)));
  return html("dl", {}, ...items);
}

/** @param {string} kind @param {string} text */
export const badge = (kind, text) => html("span", { class: `badge ${kind}` }, text);

/** @param {Child[]} children */
export const note = (...children) => html("p", { class: "note" }, ...children);

/**
 * Shows broadcast text in its own direction, with control characters as their symbols.
 * @param {string} text @param {string} [language]
 */
export function broadcast(text, language) {
  const visible = text.replace(/\r\n?/g, "\n").replace(/[\0-\x08\x0b-\x1f]/g, (c) => String.fromCharCode(0x2400 + c.charCodeAt(0)));
  return html("p", { class: "broadcast", dir: "auto", lang: language }, visible);
}

/** Returns a route's address without the credentials that the page's own may hold, which fetch refuses. @param {string} route */
export const address = (route) => location.origin + location.pathname + route;

/** The choice of warning and site lives in the address, so that it can be shared. */
export const choice = () => new URLSearchParams(location.hash.slice(1));

/** Returns a link that changes one choice. @param {"warning" | "site"} key @param {string | number} value */
export function choose(key, value) {
  const next = choice();
  next.set(key, String(value));
  return `#${next}`;
}
