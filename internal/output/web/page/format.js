// Spells out numbers, times and names.

/** @param {number} n */
export const number = (n) => n.toLocaleString("en");

/** @param {number} n @param {string} noun */
export const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;

/** @param {number} n */
export const hex = (n) => `0x${n.toString(16).toUpperCase().padStart(4, "0")}`;

/** @param {number} hz */
export const megahertz = (hz) => `${+(hz / 1e6).toFixed(2)} MHz`;

/** @param {number} s */
export function duration(s) {
  if (s < 1) return `${Math.round(s * 1000)} ms`;
  if (s < 120) return `${+s.toFixed(s < 10 ? 2 : 1)} s`;
  return s < 7200 ? `${+(s / 60).toFixed(1)} min` : `${+(s / 3600).toFixed(1)} h`;
}

/** @param {number} share */
export const percent = (share) => (share > 0 && share < 0.01 ? "under 1%" : `${Math.round(100 * share)}%`);

/** Gives the local time and its zone, with the date unless it is today. @param {number} ms */
export function clock(ms) {
  const at = new Date(ms), time = at.toLocaleTimeString("en-GB", { timeZoneName: "short" });
  return at.toDateString() === new Date().toDateString() ? time : `${at.toLocaleDateString("sv")} ${time}`;
}

/** Joins the parts that are there. @param {(string | false | undefined)[]} parts */
export const dotted = (...parts) => parts.filter(Boolean).join(" · ");

/** @param {CellName} cell */
export const cellName = (cell) =>
  dotted(cell.input, cell.pci !== undefined && `${cell.rat === "nr" ? "5G " : ""}PCI ${cell.pci}`, !!cell.freq_hz && megahertz(cell.freq_hz));

/** Returns the largest of 1, 2, 5, 10 and so on that is at most x. @param {number} x */
export function roundDown(x) {
  const power = 10 ** Math.floor(Math.log10(x));
  return power * ([5, 2].find((digit) => digit * power <= x) ?? 1);
}

/** Returns round values for an axis, at most n steps apart end to end. @param {number} from @param {number} to @param {number} n */
export function ticks(from, to, n) {
  const step = roundDown((2.5 * (to - from)) / n);
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => (first + i) * step);
}
