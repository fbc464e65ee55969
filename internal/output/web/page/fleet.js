// Which sites, operators and cells carried the chosen warning, and which did not.

import { badge, broadcast, byID, choose, html, note, paint, table } from "./dom.js";
import { cellName, clock, count, dotted, duration, hex, number, percent } from "./format.js";
import { stateNames } from "./site.js";

/** @type {Record<Outcome, string>} */
export const outcomeNames = {
  carried: "Carried", differed: "Text differed", partial: "Received in part", mixed: "Some cells did not",
  "not-carried": "Did not carry", awaited: "Not yet", silent: "Silent", "not-listening": "Not listening",
};

/** @type {Record<Doubt, string>} */
const doubts = {
  unreadable: "the cell could not be read", unclear: "its warnings could not be read", brief: "heard too briefly to say",
  "same-text": "it sent the same text at about that time, under an earlier serial number",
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
  const few = sites.length <= 24;
  const squares = sites.map((site) => html("a", {
    class: `${few ? "badge" : "square"} ${kind(site)}`, href: choose("site", site.name),
    title: `${site.name}: ${names[kind(site)]}`, tabindex: few ? undefined : -1,
  }, few && site.name));
  return [html("div", { class: "legend" }, ...legend), html("div", { class: "squares" }, ...squares)];
}

/** Names some sensors after a label. @param {string} label @param {Site[]} sites */
function named(label, sites) {
  const links = sites.slice(0, 12).flatMap((site, i) => [i ? ", " : "", siteLink(site.name), site.state === "down" && " (radio down)"]);
  return sites.length > 0 && note(`${label}: `, ...links, sites.length > 12 && ` and ${number(sites.length - 12)} more`);
}

/** @param {Operator} o */
function operatorRow(o) {
  const judged = o.carried + o.partial + o.missed;
  return [
    o.label,
    badge(o.outcome, outcomeNames[o.outcome]),
    judged > 0 && dotted(`${number(o.carried)} of ${number(judged)}`, o.missed > 0 && `${number(o.missed)} did not`,
      o.partial > 0 && `${number(o.partial)} in part`, o.differed > 0 && `${number(o.differed)} with another text`),
    o.share > 0 && `${percent(o.share)} of the time`,
    o.first_s !== undefined && delay(o.first_s),
    o.last_s !== undefined && o.carried > 1 && delay(o.last_s),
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
    row.operators?.join(", "),
    cellName(row),
    row.delay_s !== undefined && delay(row.delay_s),
    dotted(row.serial !== undefined && `serial ${hex(row.serial)}`, row.inside !== undefined && `${row.inside ? "inside" : "outside"} the area`,
      row.within_s !== undefined && `not there ${duration(row.within_s)} before`, repeats, !!row.resumed && `came back ${count(row.resumed, "time")}`,
      row.doubt && doubts[row.doubt], row.serial === undefined && !!row.share && `the cell was read ${percent(row.share)} of the time`),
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
    const rows = alert.rows.filter((r) => wanted(dotted(r.site, r.operators?.join(), cellName(r), outcomeNames[r.outcome])));
    const skip = hub ? 0 : 1; // a station has no site to name
    paint("rows", [rows.slice(0, shown), rows.length, location.hash], () => [
      table(["Site", "Outcome", "Operator", "Cell", "After the first", "Notes"].slice(skip), rows.slice(0, shown).map((r) => carrierRow(r).slice(skip))),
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
  const operators = alert && (hub || alert.operators.length > 1) ? alert.operators : [];
  byID("fleet").hidden = !hub && (alert?.wordings.length ?? 0) < 2 && !operators.length;
  byID("carriers").hidden = hub ? !sites.length : !compared;
  byID("fleet-title").textContent = hub ? "Sensors" : operators.length ? "Operators" : "Texts";
  find.hidden = !hub;
  paint("mosaic", [sites.map((s) => [s.name, s.state, s.clock]), alert?.sites, location.hash], () => {
    if (!hub) return [];
    if (!sites.length) return [note("No sensor has reported yet.")];
    return [
      ...mosaic(sites, alert),
      named("Not receiving now", sites.filter((s) => s.state === "silent" || s.state === "down")),
      named("Cannot store events", sites.filter((s) => s.state === "not-storing")),
      named("Wrong clock, which the hub corrects", sites.filter((s) => s.clock)),
    ];
  });
  paint("operators", operators, () => [operators.length > 0 &&
    table(["Operator", "Outcome", "Cells that carried it", "Heard", "Earliest", "Latest"], operators.map(operatorRow))]);
  paint("wordings", alert?.wordings, () => (alert && alert.wordings.length > 1 ? wordings(alert.wordings) : []));
  drawRows();
}

find.addEventListener("input", () => {
  shown = pageRows;
  drawRows();
});
