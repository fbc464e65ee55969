// The map: a warning's areas and the receivers, over outlines or street tiles.

import { address, byID, choose, fill, svg } from "./dom.js";
import { outcomeNames } from "./fleet.js";
import { roundDown } from "./format.js";
import { beside, boxOf, edge, parallelM, project, readOutlines } from "./geo.js";

/** @import { Ring, Spot } from "./geo.js" */
/** A window on the world, which is scale pixels across. @typedef {{centre: Spot, scale: number, width: number, height: number}} Camera */
/** A receiver, with its outcome or else its state. @typedef {{spot: Spot, name: string, kind: string}} Pin */

const tilePixels = 256;
const maxScale = tilePixels * 2 ** 18;
const regionScale = tilePixels * 2 ** 6;
const insetScale = tilePixels * 2 ** 3.5;

const mostNamed = 24;

const map = byID("map");
/** @type {{key: string, areas: Spot[][], pins: Pin[], tiles?: string}} */
let scene = { key: "", areas: [], pins: [] };
/** @type {Camera} */
let camera;
/** @type {Ring[] | undefined} */
let outlines;

/** @param {Camera} c @param {Spot} spot */
const pixel = (c, [x, y]) => [(x - c.centre[0]) * c.scale + c.width / 2, (y - c.centre[1]) * c.scale + c.height / 2];

/** @param {Camera} c @param {Spot[]} spots @param {number} turns */
const ringPath = (c, spots, turns = 0) =>
  `M${spots.map(([x, y]) => pixel(c, [x + turns, y]).map((v) => v.toFixed(1)).join(" ")).join("L")}z`;

/** @param {Camera} c */
function land(c) {
  const [x, y] = c.centre, across = c.width / 2 / c.scale, down = c.height / 2 / c.scale;
  return (outlines ?? []).flatMap(({ spots, box }) => [-1, 0, 1]
    .map((turns) => turns + Math.floor(x))
    .filter((turns) => box.left + turns < x + across && box.right + turns > x - across && box.top < y + down && box.bottom > y - down)
    .map((turns) => svg("path", { class: "land", d: ringPath(c, spots, turns) })));
}

/** @param {Camera} c @param {string} template */
function tiles(c, template) {
  const zoom = Math.max(0, Math.round(Math.log2(c.scale / tilePixels))), n = 2 ** zoom, size = c.scale / n;
  const [left, top] = pixel(c, [0, 0]);
  const images = [];
  for (let row = Math.max(0, Math.floor(-top / size)); row < n && top + row * size < c.height; row++) {
    for (let column = Math.floor(-left / size); left + column * size < c.width; column++) {
      const href = template.replace("{z}", `${zoom}`).replace("{x}", `${((column % n) + n) % n}`).replace("{y}", `${row}`);
      images.push(svg("image", { href, x: left + column * size, y: top + row * size, width: size + 0.5, height: size + 0.5 }));
    }
  }
  return images;
}

/** @param {Camera} c */
function scaleBar(c) {
  const metresPerPixel = parallelM(c.centre) / c.scale, metres = roundDown(110 * metresPerPixel);
  return svg("g", { class: "scale", transform: `translate(12 ${c.height - 12})` },
    svg("path", { d: `M0 -6V0H${metres / metresPerPixel}V-6` }),
    svg("text", { x: 5, y: -6 }, metres < 1000 ? `${metres} m` : `${metres / 1000} km`));
}

/** Shows where in the world a close view lies. @param {Camera} c */
function inset({ centre, width: room }) {
  const width = Math.min(104, room / 5), height = 0.75 * width;
  return svg("svg", { class: "inset", x: 10, y: 10, width, height },
    svg("rect", { class: "sea", width, height }), ...land({ centre, scale: insetScale, width, height }),
    svg("circle", { class: "area", cx: width / 2, cy: height / 2, r: 3.5 }), svg("rect", { class: "rim", width, height }));
}

/** @param {Camera} c @param {Pin} pin */
function receiver(c, { spot, name, kind }) {
  const few = scene.pins.length <= mostNamed, outcome = outcomeNames[/** @type {Outcome} */ (kind)];
  return svg("a", { class: `receiver ${kind}`, transform: `translate(${pixel(c, spot)})`, href: name ? choose("site", name) : undefined },
    !!name && svg("title", {}, outcome ? `${name}: ${outcome}` : name),
    svg("circle", { r: few ? 6 : 4 }), few && svg("text", { x: 10, y: 4 }, name || "Receiver"));
}

function redraw() {
  const c = camera;
  fill(map, [
    ...land(c), ...(scene.tiles ? tiles(c, scene.tiles) : []),
    ...scene.areas.map((spots) => svg("path", { class: "area", d: ringPath(c, spots) })),
    ...scene.pins.map((pin) => receiver(c, pin)), scaleBar(c), c.scale > 2 * regionScale && inset(c),
  ]);
}

/** @param {number} scale */
const limited = (scale) => Math.max(tilePixels * 2, Math.min(maxScale, scale));

function fit() {
  const box = boxOf([...scene.areas.flat(), ...scene.pins.map((pin) => pin.spot)]);
  const width = map.clientWidth, height = map.clientHeight;
  const filling = 0.6 * Math.min(width / (box.right - box.left), height / (box.bottom - box.top));
  const scale = Number.isFinite(filling) ? filling : regionScale;
  camera = { centre: [(box.left + box.right) / 2, (box.top + box.bottom) / 2], scale: limited(scale), width, height };
  redraw();
}

/** @param {number} factor */
function zoom(factor) {
  camera.scale = limited(camera.scale * factor);
  redraw();
}

/** @param {PointerEvent} move */
function drag(move) {
  if (!map.hasPointerCapture(move.pointerId)) return;
  const [x, y] = camera.centre;
  camera.centre = [x - move.movementX / camera.scale, Math.max(0, Math.min(1, y - move.movementY / camera.scale))];
  redraw();
}

async function loadOutlines() {
  outlines = [];
  try {
    outlines = readOutlines(await (await fetch(address("page/outlines.txt"))).text());
    redraw();
  } catch {
    outlines = undefined; // the next refresh tries again
  }
}

/** @param {View} view */
export function drawMap({ alert, sites, hub, tiles }) {
  const edges = (alert?.warning.areas ?? []).map(edge).filter((points) => points.length > 0);
  const placed = sites.flatMap(({ name, state, position }) => (position ? [{ name, position, kind: hub ? alert?.sites[name] ?? state : "" }] : []));
  const anchor = edges[0]?.[0] ?? placed[0]?.position;
  byID("map-frame").hidden = !anchor;
  if (!anchor) return;
  if (!outlines) loadOutlines();
  // A receiver that moves, or changes its colour, leaves the view as the user set it.
  const key = JSON.stringify([alert?.warning.areas, placed.length, tiles, map.clientWidth, map.clientHeight]);
  const place = (/** @type {Point} */ point) => beside(project(point), project(anchor));
  const pins = placed.map(({ name, position, kind }) => ({ spot: place(position), name, kind }));
  const before = scene;
  scene = { key, areas: edges.map((points) => points.map(place)), pins, tiles };
  const credit = tiles ? `Tiles from ${new URL(tiles).hostname}` : "Made with Natural Earth";
  byID("credit").textContent = alert && !edges.length ? `No area was sent: the whole cell is warned. ${credit}` : credit;
  if (key !== before.key) fit();
  else if (JSON.stringify(pins) !== JSON.stringify(before.pins)) redraw();
}

byID("zoom-in").addEventListener("click", () => zoom(2));
byID("zoom-out").addEventListener("click", () => zoom(0.5));
byID("zoom-fit").addEventListener("click", fit);
map.addEventListener("pointerdown", (down) => /** @type {Element} */ (down.target).closest("a[href]") || map.setPointerCapture(down.pointerId));
map.addEventListener("pointermove", drag);
