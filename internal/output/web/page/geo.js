// Web Mercator, the shapes of areas, and the outlines' table.

/** A place on the world's square, from 0 to 1 eastward and southward. @typedef {[number, number]} Spot */
/** @typedef {{left: number, right: number, top: number, bottom: number}} Box */
/** @typedef {{spots: Spot[], box: Box}} Ring */

const earthRadiusM = 6371008.8;
const radian = Math.PI / 180;
const lastLatitude = 85.05;

/** @param {Point} point @returns {Spot} */
export function project([lat, lon]) {
  const sine = Math.sin(Math.max(-lastLatitude, Math.min(lastLatitude, lat)) * radian);
  return [lon / 360 + 0.5, 0.5 - Math.atanh(sine) / (2 * Math.PI)];
}

/** Returns the length in metres of the parallel through a spot. @param {Spot} spot */
export const parallelM = ([, y]) => (2 * Math.PI * earthRadiusM) / Math.cosh(2 * Math.PI * (0.5 - y));

/** Moves a spot by whole turns to lie nearest another, across the 180th meridian. @param {Spot} spot @param {Spot} other @returns {Spot} */
export const beside = ([x, y], other) => [x - Math.round(x - other[0]), y];

/** @param {Spot[]} spots @returns {Box} */
export function boxOf(spots) {
  const xs = spots.map(([x]) => x), ys = spots.map(([, y]) => y);
  return { left: Math.min(...xs), right: Math.max(...xs), top: Math.min(...ys), bottom: Math.max(...ys) };
}

/** Returns an area's edge. A circle is one on the globe, not on the map. @param {Area} area @returns {Point[]} */
export function edge({ polygon, circle, radius_m = 0 }) {
  if (!circle) return polygon ?? [];
  const lat = circle[0] * radian, arc = radius_m / earthRadiusM;
  return Array.from({ length: 120 }, (_, i) => {
    const bearing = 3 * i * radian;
    const sine = Math.sin(lat) * Math.cos(arc) + Math.cos(lat) * Math.sin(arc) * Math.cos(bearing);
    const east = Math.atan2(Math.sin(bearing) * Math.sin(arc) * Math.cos(lat), Math.cos(arc) - Math.sin(lat) * sine);
    return [Math.asin(sine) / radian, circle[1] + east / radian];
  });
}

/** Reads an encoded polyline: zigzag differences, five bits to a character. @param {string} line @returns {Ring} */
function readRing(line) {
  /** @type {Spot[]} */
  const spots = [];
  const sum = [0, 0];
  let axis = 0, value = 0, shift = 0;
  for (const character of line) {
    const bits = character.charCodeAt(0) - 63;
    value |= (bits & 31) << shift;
    shift += 5;
    if (bits & 32) continue;
    sum[axis] += value & 1 ? ~(value >> 1) : value >> 1;
    if (axis) spots.push(project([sum[0] / 100, sum[1] / 100]));
    axis ^= 1;
    value = shift = 0;
  }
  return { spots, box: boxOf(spots) };
}

/** @param {string} table */
export const readOutlines = (table) => table.split("\n").filter((line) => line && !line.startsWith("#")).map(readRing);
