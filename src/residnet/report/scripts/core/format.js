// Numbers and names as text.

/** @param {number} n */
export const count = (n) => (Number.isNaN(n) ? "–" : n.toLocaleString("en-US"));

/** @type {(n: number, noun: string) => string} */
export const counted = (n, noun) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;

/** @param {number} x */
export function number(x, digits = 2) {
  if (Number.isNaN(x)) return "–";
  const size = Math.abs(x).toFixed(digits);
  return x < 0 && Number(size) ? `−${size}` : size;
}

/** @param {number} x */
export const signed = (x, digits = 2) => (x > 0 ? "+" : "") + number(x, digits);

/** @param {number} x */
export const percent = (x, digits = 0) => (Number.isNaN(x) ? "–" : `${number(100 * x, digits)}%`);

/**
 * A return, with its sign. A small one gets a digit more, as on intraday rows.
 * @param {number} x
 */
export const move = (x) => (Number.isNaN(x) ? "–" : `${signed(100 * x, Math.abs(x) < 0.001 ? 2 : 1)}%`);

/** @param {number} p */
export const pValue = (p) => (p < 0.001 ? "<0.001" : number(p, 3));

/** @type {(low: number, high: number, digits?: number) => string} */
export const interval = (low, high, digits) =>
  Number.isNaN(low) ? "–" : `${number(low, digits)} to ${number(high, digits)}`;

/**
 * A correlation's interval says nothing once it spans half of all values or runs to the far end.
 * @type {(low: number, high: number) => boolean}
 */
export const isVague = (low, high) => high - low > 1 || ((low <= -1 || high >= 1) && high - low > 0.5);

/** @param {string} text */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {string[]} words */
export const inWords = (words) => [words.slice(0, -1).join(", "), words.at(-1)].filter(Boolean).join(" and ");

/** @type {(text: string, most: number) => string} */
export const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

/**
 * Plotly reads tags in its labels.
 * @param {string} text
 */
export const plain = (text, most = 200) =>
  shortened(text, most).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

const ruler = document.createElement("canvas").getContext("2d");

/** @type {(text: string, size: number) => number} */
export function textWidth(text, size) {
  if (!ruler) return 0.65 * size * text.length;
  const font = `${size}px system-ui, sans-serif`;
  if (ruler.font !== font) ruler.font = font;
  return ruler.measureText(text).width;
}
