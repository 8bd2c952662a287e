// Beside each hidden driver, how the selection moves with it.

import { signed } from "../core/format.js";
import { ARRAYS, DATA } from "../core/payload.js";
import { TICKERS } from "../core/universe.js";

/** @import { Focus } from "../core/types.d.ts" */

/** @param {Focus | null} focus */
export function showLoadings(focus) {
  for (const [driver, node] of [...document.querySelectorAll("#drivers .loading")].entries()) {
    const loading = (/** @type {number} */ stock) =>
      ARRAYS.stock_loadings[stock * DATA.changes.drivers.length + driver];
    const stocks = focus && !focus.within ? focus.core.filter((stock) => !Number.isNaN(loading(stock))) : [];
    const values = stocks.map((stock) => `${TICKERS[stock]} ${signed(loading(stock))}`);
    node.textContent = values.length ? `Correlation with it: ${values.join(", ")}` : "";
  }
}
