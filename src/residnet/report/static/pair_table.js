// The table of pairs: sorting, filtering, paging and download.
"use strict";

const PAGE_ROWS = 100;
const reasonOf = (pair) => (Number.isNaN(columns.rho[pair]) ? DATA.reasons[DATA.reasonOf[pair]] ?? "not tested" : "");
const has = (pair, flag) => Boolean(columns.flags[pair] & flag);

function verdict(pair) {
  if (reasonOf(pair)) return reasonOf(pair);
  if (has(pair, FLAG.direct)) return has(pair, FLAG.edge) ? "direct" : "direct only";
  if (!has(pair, FLAG.edge)) return "not significant";
  return Number.isNaN(columns.direct_rho[pair]) ? "significant" : "significant, not direct";
}

class PairTable {
  constructor(pick) {
    Object.assign(this, { pick, key: "rho", descending: true, shown: PAGE_ROWS, links: [], rows: [] });
    for (const button of document.querySelectorAll("[data-sort]")) {
      button.addEventListener("click", () => {
        const key = button.dataset.sort;
        this.descending = key === this.key ? !this.descending : !["name", "verdict", "p_adjusted"].includes(key);
        this.key = key;
        this.refresh();
      });
    }
    $("table-filter").addEventListener("input", () => this.refresh());
    $("only-drawn").addEventListener("change", () => this.refresh());
    $("more").addEventListener("click", () => ((this.shown += 5 * PAGE_ROWS), this.render()));
    $("download").addEventListener("click", () => this.download());
    this.refresh();
  }

  setLinks(links) {
    this.links = links;
    if ($("only-drawn").checked) this.refresh();
  }

  // Each word must match one of the pair's stocks: by its whole ticker if any has it, else by part.
  matcher() {
    const words = $("table-filter").value.toLowerCase().split(/[\s,–]+/).filter(Boolean);
    const lower = names.map((name) => name.toLowerCase());
    const hits = words.map((word) =>
      lower.map((name, i) => (lower.includes(word) ? name === word : `${name} ${DATA.groups[i].toLowerCase()}`.includes(word))));
    return (pair) => hits.every((hit) => hit[first[pair]] || hit[second[pair]]);
  }

  refresh() {
    const source = $("only-drawn").checked ? this.links : Array.from({ length: PAIRS }, (_, pair) => pair);
    const bySize = (values) => (pair) => Math.abs(values[pair]);
    const keyOf = { name: (pair) => pairName(pair), verdict, ci_low: (pair) => columns.ci_low[pair] }[this.key] ?? bySize(columns[this.key]);
    const sign = this.descending ? -1 : 1;
    const keyed = source.filter(this.matcher()).map((pair) => [keyOf(pair), pair]);
    keyed.sort(([a], [b]) => Number.isNaN(a) - Number.isNaN(b) || sign * ((a > b) - (a < b)));
    this.rows = keyed.map(([, pair]) => pair);
    this.shown = PAGE_ROWS;
    for (const button of document.querySelectorAll("[data-sort]")) {
      button.parentElement.ariaSort = button.dataset.sort !== this.key ? null : this.descending ? "descending" : "ascending";
    }
    this.render();
  }

  render() {
    const rows = this.rows.slice(0, this.shown).map((pair) => {
      const open = element("button", { type: "button", onclick: () => this.pick(pair) }, pairName(pair));
      const cells = [
        open,
        signed(columns.rho[pair]),
        interval(columns.ci_low[pair], columns.ci_high[pair]),
        pValue(columns.p_adjusted[pair]),
        signed(columns.raw_rho[pair]),
        signed(columns.direct_rho[pair]),
        count(columns.n[pair]),
      ].map((content) => element("td", {}, content));
      const className = has(pair, FLAG.edge) ? "" : "faint";
      return element("tr", { className }, ...cells, element("td", { className: "text" }, verdict(pair)));
    });
    $("pair-table").tBodies[0].replaceChildren(...rows);
    $("table-count").textContent = `${count(rows.length)} of ${count(this.rows.length)} pairs. Correlations sort by size, whatever their sign.`;
    $("more").hidden = rows.length === this.rows.length;
  }

  download() {
    // A leading apostrophe keeps a spreadsheet from running a ticker as a formula.
    const text = (value) => `"${value.replace(/^[=+\-@]/, "'$&").replaceAll('"', '""')}"`;
    const number = (value) => (Number.isNaN(value) ? "" : Number(value.toPrecision(6)));
    const numeric = ["n", "rho", "ci_low", "ci_high", "p_adjusted", "raw_rho", "direct_rho", "direct_p_adjusted"];
    const lines = this.rows.map((pair) => [
      ...ends(pair).map((stock) => text(names[stock])),
      ...numeric.map((name) => number(columns[name][pair])),
      has(pair, FLAG.edge), has(pair, FLAG.direct), text(reasonOf(pair)),
    ].join(","));
    const header = ["a", "b", ...numeric, "edge", "direct_edge", "reason"].join(",");
    const href = URL.createObjectURL(new Blob([[header, ...lines].join("\n") + "\n"], { type: "text/csv" }));
    element("a", { href, download: "pairs-selection.csv" }).click();
  }
}
