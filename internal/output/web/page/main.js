// Keeps the page up to date.

import { address, badge, byID, choice, html, paint } from "./dom.js";
import { drawFleet } from "./fleet.js";
import { clock, count, dotted, number } from "./format.js";
import { drawMap } from "./map.js";
import { drawFindings, drawSite, stateNames } from "./site.js";
import { drawAlerts, drawWarning } from "./warning.js";

const refreshMS = 1000;
const timeoutMS = 8000;

/** @type {View | undefined} */
let view;
let timer = 0;
let asked = 0;

/** @param {View} v */
function stateBadges(v) {
  if (!v.hub) return [badge(v.sites[0].state, stateNames[v.sites[0].state])];
  const counts = Object.keys(stateNames).map((state) => ({ state, n: v.sites.filter((s) => s.state === state).length }));
  const badges = counts.filter(({ n }) => n > 0).map(({ state, n }) => badge(state, `${number(n)} ${state.replace("-", " ")}`));
  return [count(v.sites.length, "sensor"), ...badges];
}

function draw() {
  if (!view) return;
  const v = view;
  const onAir = v.alerts.filter((a) => a.on_air).length;
  document.title = dotted(onAir > 0 && `${count(onAir, "warning")} on the air`, "lte-warnmon");
  paint("state", v.sites.map((s) => s.state), () => stateBadges(v));
  paint("faults", v.storage, () => [!!v.storage && html("p", {}, v.storage)]);
  byID("report").hidden = !v.report;
  drawAlerts(v);
  drawWarning(v);
  drawMap(v);
  drawFleet(v);
  drawSite(v);
  drawFindings(v.findings ?? []);
}

/** @returns {Promise<View | undefined>} */
async function fetchView() {
  try {
    const response = await fetch(address(`page/view.json?${choice()}`), { signal: AbortSignal.timeout(timeoutMS) });
    return response.ok ? await response.json() : undefined;
  } catch {
    return undefined;
  }
}

async function refresh() {
  clearTimeout(timer);
  const mine = ++asked;
  const next = await fetchView();
  if (mine !== asked) return;
  timer = setTimeout(refresh, refreshMS);
  document.body.classList.toggle("stale", !next);
  if (next) {
    view = next;
    draw();
  } else {
    document.title = "No connection · lte-warnmon";
    paint("state", "stale", () => [badge("down", view ? `No connection since ${clock(view.now)}` : "No connection")]);
  }
}

/** Brings what a click chose into view. @param {HashChangeEvent} change */
async function follow(change) {
  const before = new URLSearchParams(new URL(change.oldURL).hash.slice(1));
  await refresh();
  byID(before.get("site") === choice().get("site") ? "warning" : "site").scrollIntoView({ block: "nearest" });
}

addEventListener("hashchange", follow);
addEventListener("resize", () => document.body.classList.contains("stale") || draw());
refresh();
