// One receiver: its spectrum, radios and cells. And the findings.

import { badge, broadcast, byID, facts, html, note, paint, svg, table } from "./dom.js";
import { cellName, clock, count, dotted, duration, megahertz, number, percent, ticks } from "./format.js";

/** @type {Record<State, string>} */
export const stateNames = {
  live: "Receiving", down: "Radio down", silent: "Silent", ended: "Input ended", "not-storing": "Cannot store events", starting: "Starting",
};

const resourceBlockHz = 180e3;
const ssbSubcarriers = 240;

/** Returns the width of what a receiver reads: an LTE carrier, or a 5G cell's SSB. @param {NonNullable<Cell["found"]>} found */
const widthHz = ({ prb = 0, scs_khz }) => (scs_khz ? ssbSubcarriers * scs_khz * 1e3 : prb * resourceBlockHz);

/** @param {NonNullable<Cell["found"]>} found */
function layout({ duplex, prb, ports, scs_khz, ssb_index }) {
  if (scs_khz) return dotted("5G NR", `${scs_khz} kHz spacing`, ssb_index !== undefined && `beam ${ssb_index}`);
  return dotted(duplex?.toUpperCase(), !!prb && `${prb === 6 ? 1.4 : prb / 5} MHz wide`, !!ports && count(ports, "antenna port"));
}

/** @param {[number, number][]} points */
const polyline = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;

/** Shades the carrier of each followed cell. @param {Spectrum} s @param {Cell[]} cells @param {(hz: number) => number} x @param {number} bottom */
function carriers(s, cells, x, bottom) {
  /** @type {number[]} */
  const labelled = [];
  return cells.flatMap(({ followed, found, freq_hz, pci }) => {
    const centre = freq_hz || found?.offset_hz || 0;
    if (!followed || !found || Math.abs(centre - s.freq_hz) > s.rate / 2) return [];
    const half = widthHz(found) / 2;
    const left = x(Math.max(centre - half, s.freq_hz - s.rate / 2)), right = x(Math.min(centre + half, s.freq_hz + s.rate / 2));
    const above = labelled.filter((other) => Math.abs(other - x(centre)) < 50).length;
    labelled.push(x(centre));
    return [
      svg("rect", { class: "carrier", x: left, width: right - left, height: bottom }),
      svg("text", { class: "tick", x: x(centre), y: 13 * (above + 1) }, `PCI ${pci}`),
    ];
  });
}

/** @param {Spectrum} s @param {Cell[]} cells @param {number} width */
function spectrum(s, cells, width) {
  const left = 34, bottom = 130, low = s.freq_hz - s.rate / 2;
  const top = 10 * Math.ceil(Math.max(...s.dbfs) / 10 + 0.8);
  const floor = Math.max(top - 100, Math.min(top - 40, 10 * Math.floor(Math.min(...s.dbfs) / 10)));
  const x = (/** @type {number} */ hz) => left + ((hz - low) / s.rate) * (width - left);
  const y = (/** @type {number} */ db) => (bottom * (top - Math.max(db, floor))) / (top - floor);
  const trace = polyline(s.dbfs.map((db, i) => [x(low + (i * s.rate) / s.dbfs.length), y(db)]));
  const levels = ticks(floor, top - 5, 5).flatMap((db) => [
    svg("path", { class: "grid", d: `M${left} ${y(db)}H${width}` }),
    svg("text", { class: "tick", x: left / 2 - 2, y: y(db) + 3 }, String(db)),
  ]);
  const frequencies = ticks(low, low + s.rate, width / 100).filter((hz) => x(hz) < width - 32)
    .map((hz) => svg("text", { class: "tick", x: x(hz), y: bottom + 16 }, megahertz(hz)));
  return html("figure", {},
    svg("svg", { width, height: bottom + 20, role: "img", "aria-label": "Spectrum" },
      ...levels, ...carriers(s, cells, x, bottom), ...frequencies,
      svg("path", { class: "under", d: `${trace}V${bottom}H${left}z` }), svg("path", { class: "trace", d: trace })),
    html("figcaption", {}, dotted(s.input, "Spectrum in dBFS", `${+(s.rate / 1e6).toFixed(3)} Msps`, !s.freq_hz && "from the input's centre")));
}

/** @param {Input} input */
function radio({ name, status, radio, advice = [] }) {
  return html("div", { class: "input" },
    facts([
      ["Input", name],
      ["Radio", radio && dotted(radio.state, radio.detail)],
      ["Level", status && `${status.level_dbfs.toFixed(1)} dBFS`],
      ["Clipped", status && `${+(100 * status.clipped).toFixed(2)}%`],
      ["Broadcasts decoded", status && `${number(status.blocks)}, and ${number(status.blocks_failed)} failed`],
      ["Samples lost", status && number(status.samples_lost)],
    ]),
    ...advice.map(({ detail }) => html("p", { class: "advice" }, detail)));
}

/** @param {[number, number][]} readings */
function signal(readings) {
  const width = 110, height = 26, snrs = readings.map(([, snr]) => snr);
  const from = readings[0][0], span = readings[readings.length - 1][0] - from;
  const low = Math.min(...snrs), high = Math.max(...snrs), range = Math.max(high - low, 10);
  const trace = polyline(readings.map(([at, snr]) =>
    [(width * (at - from)) / (span || 1), height / 2 - ((height - 4) * (snr - (low + high) / 2)) / range]));
  return html("span", { class: "signal" }, `${snrs[snrs.length - 1].toFixed(1)} dB`,
    svg("svg", { width, height, role: "img" },
      svg("title", {}, `${low.toFixed(1)} to ${high.toFixed(1)} dB over ${duration(span / 1000)}`), svg("path", { class: "trace", d: trace })));
}

/** Says whom a cell would warn and admit. @param {Cell} cell */
function reach({ access, found }) {
  if (found?.needs_rate) return badge("mixed", `Needs ${found.needs_rate / 1e6} Msps`);
  if (found?.no_sib1) return html("span", {}, badge("ended", "Cannot warn"), html("small", {}, "it sends no SIB1"));
  if (!access) return "not known yet";
  const classes = access.priority_classes ?? [];
  const admitted = classes.length ? `only classes ${classes.join(", ")} may connect` : "nobody may connect";
  return html("span", {},
    access.public_receives_warnings ? badge("carried", "Warns the public") : badge("not-carried", "Does not warn the public"),
    !!access.only_phones && html("small", {}, `only phones with ${access.only_phones.join(" or ").toUpperCase()} are warned`),
    !access.public_may_connect && html("small", {}, admitted));
}

/** @param {Cell} cell */
function cellRow(cell) {
  const { found, sib1 } = cell;
  return [
    html("span", {}, cellName(cell), " ", !cell.followed && badge("ended", "Not followed"),
      found && html("small", {}, layout(found))),
    html("span", {}, cell.operators?.join(", "), sib1 && html("small", {}, dotted(`band ${cell.rat === "nr" ? "n" : ""}${sib1.band}`, sib1.tac !== undefined && `TAC ${sib1.tac}`, `cell ${sib1.cell_id}`))),
    cell.signal && signal(cell.signal),
    cell.share > 0 && `${percent(cell.share)} of the time`,
    reach(cell),
  ];
}

/** @param {View} view */
export function drawSite({ site, spectra = [], hub }) {
  byID("site").hidden = !site;
  if (!site) return;
  const cells = (site.cells ?? []).toSorted((a, b) => +b.followed - +a.followed);
  const since = site.state !== "live" && site.heard > 0 && ` (last heard ${clock(site.heard)})`;
  paint("site-title", [site.name, site.state, since], () =>
    [hub ? site.name : "Receiver", badge(site.state, stateNames[site.state] + (since || ""))]);
  paint("spectra", [spectra, cells], (width) => {
    const columns = Math.max(1, Math.min(spectra.length, Math.floor(width / 340)));
    return spectra.map((s) => spectrum(s, cells, Math.floor((width - 16 * (columns - 1)) / columns)));
  });
  const faults = [site.clock, hub && site.storage].filter(Boolean);
  paint("inputs", [site.inputs, faults], () => [...faults.map((text) => html("p", { class: "advice" }, text)), ...(site.inputs?.map(radio) ?? [])]);
  paint("cells", cells, () =>
    [cells.length ? table(["Cell", "Operator", "SNR", "Heard", "Reach"], cells.map(cellRow)) : note("No cell has been found.")]);
}

/** @param {Finding} f */
function finding(f) {
  return html("li", {}, badge("not-carried", f.rule), " ", f.detail, f.text !== undefined && broadcast(f.text),
    html("small", {}, dotted(clock(f.at), f.sensor, f.operators?.join(", "), cellName(f), f.message_id !== undefined && `warning ${f.message_id}`, f.clause)));
}

/** @param {Finding[]} findings */
export function drawFindings(findings) {
  paint("findings", findings, () =>
    [findings.length ? html("ul", {}, ...findings.toReversed().map(finding)) : note("No cell has been seen to break a rule.")]);
}
