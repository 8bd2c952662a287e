// Choose the first few of many rows without sorting them all.

/**
 * The `most` rows with the largest keys, largest first. NaN comes last.
 * @param {number[]} rows
 * @param {(row: number) => number} key
 */
export function largest(rows, key, most = rows.length) {
  const keys = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) {
    const value = key(rows[i]);
    keys[i] = Number.isNaN(value) ? -Number.MAX_VALUE : value;
  }
  const floor = most < rows.length ? keys.slice().sort()[rows.length - most] : Number.NEGATIVE_INFINITY;
  const chosen = [];
  for (let i = 0; i < rows.length; i++) if (keys[i] >= floor) chosen.push(i);
  return chosen
    .sort((i, j) => keys[j] - keys[i])
    .slice(0, most)
    .map((i) => rows[i]);
}

/**
 * Each text's place in the alphabet, so that tables can sort by numbers alone.
 * @param {string[]} texts
 */
export function alphabetical(texts) {
  const sorted = [...new Set(texts)].sort(new Intl.Collator("en", { numeric: true }).compare);
  const place = new Map(sorted.map((text, i) => [text, i]));
  return texts.map((text) => (text ? (place.get(text) ?? 0) : Number.NaN));
}
