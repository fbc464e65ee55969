// The list of warnings, and the chosen one as a phone would show it.

import { badge, broadcast, choice, choose, facts, html, icon, note, paint, svg } from "./dom.js";
import { cellName, clock, count, dotted, duration, hex, ticks } from "./format.js";

/** @type {Record<string, string>} */
const scopes = { "cell-immediate": "this cell, shown at once", plmn: "whole network", "tracking-area": "tracking area", cell: "this cell" };

/** @param {string} code */
const languageName = (code) => (/^[a-z]{2}$/.test(code) ? new Intl.DisplayNames("en", { type: "language" }).of(code) : code);

/** @param {string} category */
function tone(category) {
  if (/test|exercise|operator/.test(category)) return "drill";
  if (/severe|amber/.test(category)) return "severe";
  return /^$|public-safety|info|trigger|unknown/.test(category) ? "notice" : "extreme";
}

/** @param {Alert} alert @param {boolean} chosen */
function listItem(alert, chosen) {
  return html("a", { class: `alert ${tone(alert.category)}`, href: choose("warning", alert.id), "aria-current": chosen ? "true" : undefined },
    html("strong", {}, alert.title),
    !!alert.excerpt && broadcast(alert.excerpt),
    html("small", {}, dotted(clock(alert.at), String(alert.message_id), count(alert.cells, "cell"))),
    alert.missed > 0 && badge("not-carried", `Not carried by ${count(alert.missed, "cell")}`),
    !alert.whole && badge("partial", "Received only in part"));
}

/** @param {View} view */
export function drawAlerts({ alerts, alert }) {
  /** @param {boolean} onAir */
  const items = (onAir) => alerts.filter((a) => a.on_air === onAir).map((a) => listItem(a, a.id === alert?.id));
  paint("alerts", [alerts, alert?.id, location.hash], () => {
    const current = items(true), past = items(false);
    return [
      html("h2", {}, "On the air", choice().has("warning") && html("a", { href: "#" }, "Follow the newest")),
      ...(current.length ? current : [note("No warning is being sent.")]),
      past.length > 0 && html("h2", {}, "Earlier"),
      ...past,
    ];
  });
}

/** Says what a warning with no text does. @param {Warning} w */
function withoutText(w) {
  if (w.refers_to) return note("Phones show nothing, and check their position again for the warnings named below.");
  if (w.etws) return note("A primary notification has no text: phones show their own for this type.");
  return note("It holds no text that can be read.", !!w.data && html("code", {}, w.data));
}

/** @param {Alert} alert @param {Warning} w */
function phone(alert, w) {
  return html("div", { class: `phone ${tone(alert.category)}` },
    html("div", { class: "bar" }, html("time", {}, clock(alert.at)),
      alert.on_air ? badge("on-air", "On the air") : badge("ended", alert.whole ? "Not on the air" : "Received only in part")),
    html("article", {},
      html("h2", {}, icon("warning"), alert.title),
      w.text === undefined ? withoutText(w) : broadcast(w.text, w.language)));
}

/** @param {AlertDetail} alert @param {boolean} hub */
function warningFacts({ warning: w, phones }, hub) {
  return facts([
    ["Identifier", `${w.message_id} in SIB${w.sib}`],
    ["Serial", `${w.serial} (${hex(w.serial)})`],
    ["Scope", w.scope && dotted(scopes[w.scope] ?? w.scope, `update ${w.update}`)],
    ["Language", w.language && languageName(w.language)],
    ["Class", dotted(w.severity, w.urgency, w.certainty)],
    ["EU-Alert", w.eu_alert?.replace("-", " ")],
    ["ETWS", w.etws && dotted(w.etws.type.replace("-", " and "), w.etws.user_alert && "sound", w.etws.popup && "popup")],
    ["This receiver", !hub && w.inside !== undefined && `${w.inside ? "inside" : "outside"} the area`],
    ["Wait for a position", w.max_wait_s !== undefined && (w.max_wait_s === 255 ? "the phone's default" : `${w.max_wait_s} s`)],
    ["Refers to", w.refers_to?.map((r) => `${r.message_id} (${hex(r.serial)})`).join(", ")],
    ["On phones", phones?.join(" ")],
  ]);
}

/** @param {Timeline} line */
const start = (line) => Math.min(line.paging_t ?? Infinity, ...line.segment_t);

/** @param {Timeline} line */
const length = (line) => Math.max(...line.segment_t) - start(line);

/** Draws one cell's paging flag and segments. @param {Timeline} line @param {number} y @param {(s: number) => number} x */
function track(line, y, x) {
  const origin = start(line);
  const paged = line.paging_t !== undefined;
  const outcome = paged ? `whole ${duration(length(line))} after paging` : "no paging flag seen";
  const segments = line.segment_t.map((t, i) =>
    svg("g", { class: "segment", transform: `translate(${x(t - origin)} ${y})` },
      svg("title", {}, `Segment ${i} at ${duration(t - origin)}`), svg("circle", { r: 8 }), svg("text", { y: 3.5 }, String(i))));
  return svg("g", {},
    svg("text", { class: "name", x: 0, y: y - 16 }, dotted(line.site, cellName({ rat: line.rat, pci: line.pci }), outcome), svg("title", {}, cellName(line))),
    svg("path", { class: "span", d: `M${x(0)} ${y}H${x(length(line))}` }),
    paged && svg("path", { class: "paging", d: `M${x((line.paging_t ?? 0) - origin)} ${y - 9}l9 9-9 9-9-9z` }, svg("title", {}, "Paging flag")),
    ...segments);
}

/** @param {Timeline[]} lines @param {number} width */
function timelines(lines, width) {
  const pitch = 48, margin = 16, axis = lines.length * pitch;
  const end = 1.05 * Math.max(0.1, ...lines.map(length));
  const x = (/** @type {number} */ s) => margin + (s / end) * (width - 2 * margin);
  const scale = ticks(0, end, width / 90).flatMap((s) => [
    svg("path", { class: "grid", d: `M${x(s)} ${axis - 4}v5` }),
    svg("text", { class: "tick", x: x(s), y: axis + 14 }, s ? duration(s) : "0"),
  ]);
  return svg("svg", { width, height: axis + 18, role: "img", "aria-label": "When paging and each segment came" },
    svg("path", { class: "grid", d: `M0 ${axis - 4}H${width}` }), ...scale, ...lines.map((line, i) => track(line, i * pitch + 28, x)));
}

/** @param {View} view */
export function drawWarning({ alert, hub }) {
  paint("message", alert && [alert.id, alert.at, alert.on_air, alert.warning], () =>
    alert ? [phone(alert, alert.warning), warningFacts(alert, hub)]
      : [html("div", {}, html("h2", {}, "No warning yet"), note("A warning appears here as soon as a cell has sent all of it."))]);
  paint("timelines", alert?.timelines, (width) =>
    alert?.timelines.length ? [html("h3", {}, "From ", icon("paging"), " paging through each segment"), timelines(alert.timelines, width)] : []);
}
