// Read pasted holdings as labels and amounts. What could be read in two ways is refused.

/** @typedef {{ lines: [string, number][], percent: boolean }} Pasted */

const NUMBER = /^\(?[+\-−]?[$€£¥]?\s?[+\-−]?[\d.,][\d.,'’\u00a0\u202f ]*(e-?\d+)?\s?[%$€£]?\)?$/i;
const DECIMAL_COMMA = /(^|\D)0,\d|,\d{1,2}(\D|$)|,\d{4}|\.\d{3}[.,]\d/;
const EXAMPLE = "Put a ticker and its weight on each line, such as JPM 60.";

export class Unreadable extends Error {}

/** @param {string} line */
function cellsOf(line) {
  const divider = [/\t/, /;/, /[:=](?=\s*[^A-Za-z\s])/, /(?<!\d),|,(?!\d)/].find((pattern) => pattern.test(line));
  // Where bare commas divide the cells, only quotes can keep one inside a number.
  const csv = !/[\t;:=]/.test(line) && /^[^\s,]+,(?! )/.test(line);
  const cells = csv ? (line.match(/"[^"]*"|[^,]+/g) ?? []) : line.split(divider ?? /\s+/);
  return cells.map((cell) => cell.replace(/^[\s"'{]+|[\s"'}]+$/g, "")).filter(Boolean);
}

/** @type {(line: string) => { label: string, amount?: string }} */
function entryOf(line) {
  const [first = "", ...rest] = cellsOf(line);
  const amounts = rest.filter((cell) => NUMBER.test(cell));
  if (amounts.length > 1)
    throw new Unreadable(`“${line}” has more than one number. Paste only the tickers and their weights.`);
  const spaced = !/[\t;:=]|(?<!\d),|,(?!\d)/.test(line);
  const words = spaced ? rest.filter((cell) => !NUMBER.test(cell)) : [];
  return { label: [first, ...words].join(" "), amount: amounts[0] };
}

/** @type {(text: string, decimalComma: boolean) => number} */
function amountOf(text, decimalComma) {
  const digits = text.replace(/^[^\d.,]+|[^\d.,]+$/g, "").replace(/['’\u00a0\u202f ]/g, "");
  const plain = decimalComma ? digits.replace(/[.,]/g, (mark) => (mark === "." ? "," : ".")) : digits;
  if (!/^(\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?(e-?\d+)?$/i.test(plain) || !/\d/.test(plain)) {
    throw new Unreadable(`“${text}” cannot be read as a number beside the others. Write them all one way.`);
  }
  return Number(plain.replaceAll(",", "")) * (/^[^\d]*[(\-−]/.test(text) ? -1 : 1);
}

/**
 * Tickers alone are weighed equally.
 * @type {(text: string, isTicker: (label: string) => boolean) => Pasted}
 */
export function readLines(text, isTicker) {
  const words = text.split(/[\s,;]+/).filter(Boolean);
  if (words.every((word) => isTicker(word) || !/\d/.test(word))) {
    const labels = text.split(/[\n\t,;]/.test(text.trim()) ? /[\n\t,;]+/ : /\s+/).filter((label) => label.trim());
    return { lines: labels.map((label) => [label.trim(), 1 / labels.length]), percent: false };
  }
  const rows = text.trim().split(/\s*\n\s*/);
  const entries = (rows.length > 1 ? rows : rows[0].split(/(?<=[\d%)])[\s,;]+(?=["'A-Za-z^])/)).map(entryOf);
  if (entries.length > 1 && !entries[0].amount && !isTicker(entries[0].label)) entries.shift();
  const bare = entries.find(({ amount }) => !amount);
  if (bare) throw new Unreadable(`“${bare.label}” has no weight. ${EXAMPLE}`);
  const amounts = entries.map(({ amount }) => amount ?? "");
  const marked = amounts.filter((amount) => amount.includes("%")).length;
  if (marked && marked < amounts.length)
    throw new Unreadable("Some weights have a % sign and some have none. Write them all one way.");
  const decimalComma = amounts.some((amount) => DECIMAL_COMMA.test(amount));
  return { lines: entries.map(({ label }, i) => [label, amountOf(amounts[i], decimalComma)]), percent: marked > 0 };
}
