// Which sites, operators and cells carried the chosen warning, and which did not.

import { badge, broadcast, byID, choose, html, note, paint, table } from "./dom.js";
import { cellName, clock, count, dotted, duration, hex, number } from "./format.js";
import { stateNames } from "./site.js";

/** @type {Record<Outcome, string>} */
const outcomeNames = {
  carried: "Carried", differed: "Text differed", partly: "Some cells did not",
  missed: "Did not carry", silent: "Silent", absent: "Not listening",
};

const pageRows = 25;
const find = /** @type {HTMLInputElement} */ (byID("find"));
let shown = pageRows;
/** @type {View} */
let latest;

/** @param {number} wording */
const letter = (wording) => (wording < 26 ? String.fromCharCode(65 + wording) : String(wording + 1));

/** @param {number} s */
const delay = (s) => (s > 0 ? `+${duration(s)}` : "first");

/** @param {string} name */
const siteLink = (name) => html("a", { href: choose("site", name) }, name);

/** Draws a square for each sensor, coloured by its outcome or else by its state. @param {Site[]} sites @param {AlertDetail} [alert] */
function mosaic(sites, alert) {
  /** @type {Record<string, string>} */
  const names = alert ? outcomeNames : stateNames;
  const kind = (/** @type {Site} */ site) => alert?.sites[site.name] ?? site.state;
  const legend = Object.entries(names).map(([key, name]) => {
    const n = sites.filter((site) => kind(site) === key).length;
    return n > 0 && html("span", {}, html("i", { class: `square ${key}` }), html("b", {}, number(n)), name);
  });
  const named = sites.length <= 24;
  const squares = sites.map((site) => html("a", {
    class: `${named ? "badge" : "square"} ${kind(site)}`, href: choose("site", site.name),
    title: `${site.name}: ${names[kind(site)]}`, tabindex: named ? undefined : -1,
  }, named && site.name));
  return [html("div", { class: "legend" }, ...legend), html("div", { class: "squares" }, ...squares)];
}

/** Names the sensors that are not receiving now, whatever they did then. @param {Site[]} sites */
function troubled(sites) {
  const links = sites.slice(0, 12).flatMap((site, i) => [i ? ", " : "", siteLink(site.name), site.state === "down" && " (radio down)"]);
  return sites.length > 0 && note("Not receiving now: ", ...links, sites.length > 12 && ` and ${number(sites.length - 12)} more`);
}

/** @param {Operator} o */
function operatorRow(o) {
  return [
    o.plmn,
    `${number(o.carried)} of ${count(o.carried + o.missed, "cell")}`,
    o.missed > 0 && badge("missed", number(o.missed)),
    o.differed > 0 && badge("differed", number(o.differed)),
    o.carried > 0 && delay(o.first_s),
    o.carried > 0 && delay(o.last_s),
  ];
}

/** Shows a text with what departs from the usual one marked. @param {string} text @param {string} usual */
function marked(text, usual) {
  const paragraph = broadcast(text);
  const own = [...paragraph.textContent], other = [...broadcast(usual).textContent];
  const most = Math.min(own.length, other.length);
  let head = 0, tail = 0;
  while (head < most && own[head] === other[head]) head++;
  while (tail < most - head && own.at(-1 - tail) === other.at(-1 - tail)) tail++;
  const end = own.length - tail;
  paragraph.replaceChildren(own.slice(0, head).join(""), html("mark", {}, own.slice(head, end).join("")), own.slice(end).join(""));
  return paragraph;
}

/** @param {AlertDetail["wordings"]} all */
function wordings(all) {
  return all.map(({ text, cells }, i) => html("div", { class: "wording" },
    badge(i ? "differed" : "carried", `Text ${letter(i)}, ${count(cells, "cell")}`),
    text === undefined ? note("No text.") : i ? marked(text, all[0].text ?? "") : broadcast(text)));
}

/** @param {Row} row */
function carrierRow(row) {
  const repeats = !!row.count && `sent ${count(row.count, "time")}${row.period_s ? `, every ${duration(row.period_s)}` : ""}`;
  return [
    !!row.site && siteLink(row.site),
    badge(row.outcome, row.wording ? `Text ${letter(row.wording)}` : outcomeNames[row.outcome]),
    row.plmns?.join(", "),
    cellName(row),
    row.delay_s !== undefined && delay(row.delay_s),
    dotted(row.serial !== undefined && `serial ${hex(row.serial)}`, row.inside !== undefined && `${row.inside ? "inside" : "outside"} the area`, repeats),
  ];
}

/** @param {string} text */
const wanted = (text) => find.value.toLowerCase().split(" ").every((word) => text.toLowerCase().includes(word));

/** @param {number} hidden */
function moreButton(hidden) {
  const button = html("button", {}, `Show more (${number(hidden)} left)`);
  button.addEventListener("click", () => {
    shown *= 4;
    drawRows();
  });
  return hidden > 0 && button;
}

/** Lists the chosen warning's cells or, before any warning, the sensors. Only a page of rows is built. */
function drawRows() {
  const { alert, sites, hub } = latest;
  byID("rows-title").textContent = alert ? "Cell by cell" : "Sensor by sensor";
  if (alert) {
    const rows = alert.rows.filter((r) => wanted(dotted(r.site, r.plmns?.join(), cellName(r), outcomeNames[r.outcome])));
    const skip = hub ? 0 : 1; // a station has no site to name
    paint("rows", [rows.slice(0, shown), rows.length, location.hash], () => [
      table(["Site", "Outcome", "Operator", "Cell", "After the first", ""].slice(skip), rows.slice(0, shown).map((r) => carrierRow(r).slice(skip))),
      moreButton(rows.length - shown),
    ]);
    return;
  }
  const found = sites.filter((s) => wanted(`${s.name} ${stateNames[s.state]}`)).sort((a, b) => +(a.state === "live") - +(b.state === "live"));
  paint("rows", [found.slice(0, shown), found.length], () => [
    table(["Site", "State", "Last heard"], found.slice(0, shown).map((s) => [siteLink(s.name), badge(s.state, stateNames[s.state]), clock(s.heard)])),
    moreButton(found.length - shown),
  ]);
}

/** @param {View} view */
export function drawFleet(view) {
  const { hub, sites, alert } = (latest = view);
  const compared = (alert?.rows.length ?? 0) > 1;
  byID("fleet").hidden = !hub && (alert?.wordings.length ?? 0) < 2;
  byID("carriers").hidden = hub ? !sites.length : !compared;
  byID("fleet-title").textContent = hub ? "Sensors" : "Texts";
  find.hidden = !hub;
  paint("mosaic", [sites.map((s) => [s.name, s.state]), alert?.sites, location.hash], () => {
    if (!hub) return [];
    if (!sites.length) return [note("No sensor has reported yet.")];
    return [...mosaic(sites, alert), troubled(sites.filter((s) => s.state === "silent" || s.state === "down"))];
  });
  paint("operators", alert?.operators, () => [hub && !!alert?.operators.length &&
    table(["Operator", "Carried by", "Did not", "Text differed", "Earliest", "Latest"], alert.operators.map(operatorRow))]);
  paint("wordings", alert?.wordings, () => (alert && alert.wordings.length > 1 ? wordings(alert.wordings) : []));
  drawRows();
}

find.addEventListener("input", () => {
  shown = pageRows;
  drawRows();
});
