// A stock's peers and a cluster's members, as every page lists them.

import { el, note, withCommas } from "../core/dom.js";
import { byCloseness, peersOf } from "../core/focus.js";
import { counted, inWords, number, shortened } from "../core/format.js";
import { linksOf } from "../core/links.js";
import { clusterLink, namedPair, namedStock, pairLink, stockLink, swatch } from "../core/mentions.js";
import { DATA } from "../core/payload.js";
import { largest } from "../core/ranking.js";
import { numeric, Table, withBar } from "../core/table.js";
import {
  ALL_PAIRS,
  CLUSTER_OF,
  ends,
  FIRST,
  FLAG,
  GROUP_OF,
  GROUP_WORD,
  NAMES,
  pairOf,
  pairsWhere,
  SECOND,
  SECTORS,
  sectorName,
  TICKERS,
} from "../core/universe.js";
import { VERDICT_HINT, verdict } from "../core/verdict.js";
import { part } from "./panel.js";

/** @import { Panel } from "./panel.js" */
/** @import { Cluster, Column, Columns, Options } from "../core/types.d.ts" */

/** @param {number} stock */
export function stockHeading(stock) {
  const cluster = CLUSTER_OF[stock];
  return {
    title: [TICKERS[stock], NAMES[stock] && el("span", { className: "name" }, ` ${NAMES[stock]}`)],
    subtitle: [
      sectorName(stock) && `${sectorName(stock)} · `,
      ...(cluster.rest ? ["In no cluster"] : ["In the cluster ", clusterLink(cluster)]),
    ],
  };
}

/** @param {number} pair */
export const pairHeading = (pair) => twoHeading(ends(pair));

/** @param {number[]} stocks */
export function twoHeading([a, b]) {
  const described = [a, b].map((stock) => [NAMES[stock], sectorName(stock)].filter(Boolean).join(", "));
  return { title: [stockLink(a), " and ", stockLink(b)], subtitle: [described.filter(Boolean).join(" · ")] };
}

/** @type {(stock: number, columns: Columns, options: Options) => HTMLElement[]} */
export function peerLists(stock, columns, options) {
  const { positive, negative } = peersOf(stock, columns, options);
  const at = (/** @type {string} */ name) => (/** @type {number} */ other) => columns[name][pairOf(stock, other)];
  /** @type {(beside: Column | false) => Column[]} */
  const columnsWith = (beside) => [
    { label: "Stock", cell: namedStock },
    numeric("Residual", at("rho"), withBar),
    ...(beside ? [beside] : []),
    {
      label: "Link",
      text: true,
      hint: VERDICT_HINT,
      cell: (other) => pairLink(pairOf(stock, other), `${verdict(columns, pairOf(stock, other))} ›`),
    },
  ];
  const typical =
    DATA.typical &&
    numeric("Typical", at("typical_rho"), number, `The correlation on typical ${DATA.unit}s, which is tested`);
  const elsewhere = options.across ? ` in other ${GROUP_WORD}s` : "";
  const closest = byCloseness(stock, columns.rho, options).slice(0, 3);
  const lists = [
    part(
      "peers",
      `${ALL_PAIRS ? "Peers" : "Closest peers"}${elsewhere}`,
      positive.length
        ? new Table("peers", columnsWith(typical), 10).show(positive)
        : el(
            "p",
            {},
            "No stock clearly moves with it beyond the factors. ",
            closest.length > 0 && [
              "The closest: ",
              ...withCommas(closest.map((other) => pairLink(pairOf(stock, other)))),
              ".",
            ],
          ),
    ),
  ];
  if (negative.length) {
    const raw =
      "raw_rho" in columns && numeric("Raw", at("raw_rho"), number, "The correlation of the returns themselves");
    const meaning = `These tend to fall short of what the factors predict when ${TICKERS[stock]} beats it. That does not make them hedges for its price.`;
    lists.push(
      part(
        "negative-links",
        `Negative links${elsewhere}`,
        note(meaning),
        new Table("negative links", columnsWith(raw), 3).show(negative),
      ),
    );
  }
  return lists;
}

/**
 * The sectors among some stocks, commonest first.
 * @param {number[]} stocks
 */
export function sectorsAmong(stocks) {
  const found = SECTORS.map((sector) => ({
    sector,
    size: stocks.filter((stock) => GROUP_OF[stock] === sector).length,
  }));
  return found.filter(({ sector, size }) => size && !sector.rest).sort((a, b) => b.size - a.size);
}

/** @param {number[]} stocks */
export const sectorChips = (stocks) =>
  sectorsAmong(stocks).map(({ sector, size }) =>
    el("span", { className: "chip" }, swatch(sector), `${sector.name} ${size}`),
  );

/** @type {(cluster: Cluster) => Omit<Panel, "body">} */
export const clusterHeading = ({ name, members }) => ({
  title: [name, el("span", { className: "name" }, ` a cluster of ${counted(members.length, "stock")}`)],
  subtitle: sectorChips(members),
});

/** @type {(cluster: Cluster, columns: Columns, strength?: number) => Panel} */
export function clusterPanel(cluster, { rho, flags }, strength) {
  const { members } = cluster;
  const [centre] = members;
  const inside = new Set(members);
  const outward = pairsWhere(
    (pair) => flags[pair] & FLAG.direct && inside.has(FIRST[pair]) !== inside.has(SECOND[pair]),
  );
  const sectors = sectorsAmong(members).map(({ sector }) => sector.name);
  const summary = [
    strength !== undefined &&
      `On typical ${DATA.unit}s their residuals have an average correlation of ${number(strength)}. `,
    sectors.length > 1 && `The cluster joins ${inWords(sectors)}.`,
  ];
  const columns = [
    { label: "Stock", cell: namedStock },
    {
      label: `With ${shortened(TICKERS[centre], 12)}`,
      cell: (/** @type {number} */ stock) => stock !== centre && withBar(rho[pairOf(stock, centre)]),
      hint: "The residual correlation with the most central member",
    },
  ];
  const links = [{ label: "Pair", cell: namedPair }, numeric("Residual", (pair) => rho[pair], withBar)];
  return {
    ...clusterHeading(cluster),
    body: [
      el("p", {}, summary),
      part("members", "Members, the most central first", new Table("members", columns, 25).show(members)),
      outward.length > 0 &&
        part("outward", "Direct links out of the cluster", new Table("links", links, 6, "Residual").show(outward)),
    ],
  };
}

/** @type {(columns: Columns, options: Options) => Panel} */
export function crossingPanel(columns, options) {
  const { title, drawn, values, view } = linksOf(columns, options);
  const found = pairsWhere(drawn);
  const groups = (/** @type {number} */ pair) =>
    ends(pair)
      .map((stock) => GROUP_OF[stock].name)
      .join(" and ");
  const table = new Table(
    "links",
    [
      { label: "Pair", cell: (pair) => [...namedPair(pair), el("small", {}, groups(pair))] },
      numeric(view === "direct" ? "Direct" : view === "raw" ? "Raw" : "Residual", (pair) => values[pair], withBar),
    ],
    14,
  );
  return {
    title: [title],
    subtitle: ALL_PAIRS || view === "direct" ? undefined : ["Among the pairs that this page holds."],
    close: "#across=",
    body: [el("div", { id: "crossing" }, table.show(largest(found, (pair) => values[pair])))],
  };
}
