// The graph: chooses the stocks and links for a selection, and a ring or the map to draw them on.

import { concerns } from "../core/focus.js";
import { count } from "../core/format.js";
import { linksOf, VIEWS } from "../core/links.js";
import { select } from "../core/navigation.js";
import { DATA, THEME } from "../core/payload.js";
import { largest } from "../core/ranking.js";
import {
  ALL_PAIRS,
  CLUSTER_OF,
  FEW,
  FIRST,
  GROUP_OF,
  PAIRS,
  pairOf,
  pairsAmong,
  pairsWhere,
  SECOND,
  STOCKS,
} from "../core/universe.js";
import { Figure } from "./figure.js";
import { shadeScale } from "./graph_marks.js";
import { closeIn, map, mapShare } from "./map.js";
import { ring } from "./ring.js";
import { Zoom } from "./zoom.js";

/** @import { Line, Scene } from "./graph_marks.js" */
/** @import { Cluster, Columns, Focus, Json, Links, Options, Selection, Shade } from "../core/types.d.ts" */

const [MOST_UNCERTAIN, MOST_WITH_INDIRECT] = [150, 15];
/** @type {Cluster | null} */
let zoomedOn = null;

const zoom = new Zoom("map", () => graph.redraw());
export const graph = new Figure(
  "graph",
  "square",
  {
    click: ({ points: [point] }) => point.customdata && select(point.customdata),
    clickannotation: ({ annotation }) => select(annotation.name),
    relayout: () => zoom.follow(/** @type {Json} */ (graph.plot).layout, mapShare),
    doubleclick: () => zoom.change(0.5, 0.5, 1),
  },
  [zoom.node],
);

/** @type {(columns: Columns, stock: number) => boolean} */
export const isUntested = ({ rho }, stock) =>
  STOCKS.every((other) => other === stock || Number.isNaN(rho[pairOf(stock, other)]));

/** @param {Columns} columns */
function testedStocks({ rho }) {
  const tested = new Uint8Array(STOCKS.length);
  for (let pair = 0; pair < PAIRS; pair++) if (!Number.isNaN(rho[pair])) tested[FIRST[pair]] = tested[SECOND[pair]] = 1;
  return tested;
}

/** @type {(links: Links, pairs: number[], most: number, kind?: Line["kind"]) => Line[]} */
const strongest = ({ values }, pairs, most, kind) =>
  largest(pairs, (pair) => Math.abs(values[pair]), most)
    .reverse()
    .map((pair) => ({ pair, value: values[pair], kind: kind ?? (values[pair] < 0 ? "negative" : "positive") }));

/** @type {(links: Links, focus: Focus | null, found: number, untested: boolean) => string} */
function titleOf({ title, view }, focus, found, untested) {
  const whose = focus ? ` ${focus.within ? "within" : "of"} ${focus.name}` : "";
  if (untested) return `${title}${whose}: not tested`;
  // A page that holds only some pairs has all of these, and cannot count the others.
  return ALL_PAIRS || ["direct", "backbone"].includes(view) ? `${title}${whose}: ${count(found)}` : title + whose;
}

/**
 * @param {Columns} columns
 * @param {Options} options
 * @param {Selection} selection
 * @param {Focus | null} focus
 * @param {string} [dates]
 * @param {Shade} [shade] colours the stocks by a day's moves
 */
export function showGraph(columns, options, selection, focus, dates, shade) {
  const links = linksOf(columns, options);
  const mapped = STOCKS.length > DATA.universe.mostOnRing || options.layout === "map";
  const cluster = mapped && selection.kind === "cluster" ? selection.cluster : null;
  const apart = focus && !FEW && !cluster ? focus : null;
  const onMap = mapped && !apart;
  const centre = apart && selection.kind === "stock" ? selection.stock : undefined;
  if (onMap && cluster !== zoomedOn) cluster ? closeIn(zoom, cluster) : zoom.set(0.5, 0.5, 1);
  if (onMap) zoomedOn = cluster;
  zoom.node.hidden = !onMap;

  const own = concerns(focus);
  const among = apart && pairsAmong(apart.members);
  const where = (/** @type {(pair: number) => boolean} */ keep) => (among ? among.filter(keep) : pairsWhere(keep));
  const drawn = where(links.drawn);
  const lines = [
    ...strongest(
      links,
      where(links.uncertain),
      links.view === "backbone" ? STOCKS.length : MOST_UNCERTAIN,
      "uncertain",
    ),
    ...strongest(links, drawn, THEME.mostLinks),
  ];
  if (!apart) for (const line of lines) line.faded = !own(line.pair);
  else if (!apart.within || apart.members.length <= MOST_WITH_INDIRECT) {
    // Peers that this view does not join to the selection still show why they are here.
    const residual = linksOf(columns, options, "residual");
    const shown = new Set(lines.map(({ pair }) => pair));
    const spokes = where((pair) => own(pair) && !shown.has(pair) && residual.drawn(pair) && residual.values[pair] > 0);
    if (["direct", "backbone"].includes(links.view))
      lines.unshift(...strongest(residual, spokes, spokes.length, "indirect"));
    else for (const line of lines) line.faded = !own(line.pair);
  }

  if (shade && !apart) for (const line of lines) line.grey = true;

  const lit = new Set([
    ...(focus?.core ?? []),
    ...lines.filter(({ faded }) => !faded).flatMap(({ pair }) => [FIRST[pair], SECOND[pair]]),
  ]);
  const tested = testedStocks(columns);
  /** @type {Scene} */
  const scene = {
    lines,
    stocks: apart ? apart.members : STOCKS,
    marked: focus && !focus.within ? focus.core : [],
    faded: (stock) => Boolean(!apart && (focus || options.across)) && !lit.has(stock),
    untested: (stock) => !tested[stock],
    shade,
    groupOf: options.colour === "cluster" ? CLUSTER_OF : GROUP_OF,
  };
  const found = focus ? pairsWhere((pair) => own(pair) && links.drawn(pair)).length : drawn.length;
  const noneTested = !links.values.some((value, pair) => !Number.isNaN(value) && own(pair));
  const title = titleOf(links, focus, found, noneTested && (focus?.core.length !== 1 || !focus.within));
  const note = [
    onMap && drawn.length <= THEME.mostLinks
      ? "Linked stocks lie together, and clusters are shaded. Zoom in for tickers."
      : VIEWS[links.view].meaning,
    drawn.length > THEME.mostLinks && `The strongest ${count(THEME.mostLinks)} are drawn.`,
    apart &&
      (apart.within
        ? apart.members.length < apart.core.length && `The ${apart.members.length} largest are drawn.`
        : "The closest peers are drawn."),
  ];
  const words = { title, dates, note: note.filter(Boolean).join(" ") };
  if (shade && !apart) {
    words.title = `Moves beyond the factors, ${shade.date}`;
    words.note = `${onMap ? "Linked stocks lie together, in clusters. " : ""}Lines: ${title[0].toLowerCase()}${title.slice(1).replace(/: [\d,]+$/, "")}.`;
  } else if (shade) words.note += ` Colours are the moves of ${shade.date}.`;
  graph.show((width, height) => ({
    ...words,
    scale: shade && shadeScale(shade),
    ...(onMap ? map(scene, zoom, width, height) : ring(scene, centre, width, height)),
  }));
}
