// The list of clusters. Those that span sectors come first, since a list of sectors misses them.

import { button, byId, el, fill, note, withCommas } from "../core/dom.js";
import { count, counted, number } from "../core/format.js";
import { clusterLink } from "../core/mentions.js";
import { DATA } from "../core/payload.js";
import { scopeOf } from "../core/scope.js";
import { CLUSTER_OF, CLUSTERS, NAMES, SECTORS, STOCKS, TICKERS } from "../core/universe.js";
import { sectorChips, sectorsAmong } from "./peers.js";

/** @import { Cluster, Focus } from "../core/types.d.ts" */

const [FIRST_CARDS, MOST_NAMED] = [6, 5];

/**
 * How many members lie outside the cluster's main sector.
 * @param {Cluster} cluster
 */
const strays = ({ members }) =>
  sectorsAmong(members)
    .slice(1)
    .reduce((sum, { size }) => sum + size, 0);

const RANKED = [...CLUSTERS].sort((a, b) => strays(b) * b.strength - strays(a) * a.strength);

/** @param {Cluster} cluster */
function card(cluster) {
  const { members, strength } = cluster;
  const named = members.slice(0, MOST_NAMED).map((stock) => NAMES[stock] || TICKERS[stock]);
  return el(
    "li",
    {},
    el(
      "h3",
      {},
      clusterLink(cluster),
      el("span", { className: "name" }, ` ${counted(members.length, "stock")} · ${number(strength)}`),
    ),
    named.join(", ") !== cluster.name &&
      el("p", {}, withCommas(named), members.length > MOST_NAMED && ` and ${members.length - MOST_NAMED} more`),
    note(sectorChips(members)),
  );
}

/** @param {Focus | null} focus */
export function showClusters(focus, all = false) {
  const own = RANKED.filter((cluster) => !focus || focus.core.some((stock) => CLUSTER_OF[stock] === cluster));
  const alone = STOCKS.filter((stock) => CLUSTER_OF[stock].rest).length;
  const spanning = CLUSTERS.filter(strays).length;
  const text = [
    `${counted(CLUSTERS.length, "tight group")}, each named after its most central members, with their average correlation on typical ${DATA.unit}s. `,
    alone > 0 && `${count(alone)} of the stocks ${alone === 1 ? "is" : "are"} in none. `,
    SECTORS.length > 0 &&
      spanning > 0 &&
      el(
        "strong",
        {},
        `${count(spanning)} ${spanning === 1 ? "spans sectors, and comes" : "span sectors, and come"} first. `,
      ),
    ...scopeOf(focus && { ...focus, within: false }),
  ];
  fill(byId("clusters-text"), CLUSTERS.length ? text : "No stocks move together closely enough to form a cluster.");
  const shown = all ? own : own.slice(0, FIRST_CARDS);
  function showAll() {
    showClusters(focus, true);
    byId("cluster-cards").querySelectorAll("a")[FIRST_CARDS].focus();
  }
  fill(
    byId("cluster-cards"),
    el("ul", { className: "cards" }, shown.map(card)),
    shown.length < own.length && note(button(`Show all ${count(own.length)}`, showAll)),
    !own.length && CLUSTERS.length > 0 && note("The selection is in no cluster."),
  );
}
