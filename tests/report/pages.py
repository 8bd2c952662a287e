"""Ways to read and work a page, and a simulated market with something to find for each question."""

import numpy as np
import pandas as pd

PIXEL = """([id, x, y]) => {
  const plot = document.getElementById(id), box = plot.getBoundingClientRect();
  const {xaxis, yaxis} = plot._fullLayout;
  return [box.x + xaxis._offset + xaxis.l2p(x), box.y + yaxis._offset + yaxis.l2p(y)];
}"""
HOSTILE = ['<img src=x onerror="alert(1)"> & Co', "</script><b>%{x}</b> Ltd", "=cmd|' /C calc'!A0"]
GROUP, GROUPS = 5, 20


def settled(page):
    """Wait until every figure on the page is drawn."""
    page.wait_for_selector("body[data-ready]:not(:has([aria-busy]))")
    return page


def click_at(page, plot, x, y):
    page.locator(f"#{plot}").scroll_into_view_if_needed()
    left, top = page.evaluate(PIXEL, [plot, x, y])
    page.mouse.move(left, top, steps=3)
    # Plotly throttles hovering, and reads two quick clicks as a double click.
    page.wait_for_timeout(400)
    page.mouse.click(left, top)


def traces(page, plot, meta):
    return page.evaluate(
        "([id, m]) => document.getElementById(id).data.filter(t => t.meta === m)", [plot, meta]
    )


def drawn_links(page, *kinds):
    """Whether as the ring's traces or as the map's shapes."""
    kinds = kinds or ("positive", "negative")
    on_ring = sum(trace["x"].count(None) for kind in kinds for trace in traces(page, "graph", kind))
    return on_ring + sum(shape["path"].count("M") for shape in shapes(page) if shape.get("name") in kinds)


def shapes(page):
    return page.evaluate("graph.layout.shapes ?? []")


def links_in(page, place):
    """The links in a table's first column."""
    return page.locator(f"{place} tbody td:first-child a").all_inner_texts()


def column(page, place, number):
    return page.locator(f"{place} tbody td:nth-child({number})").all_inner_texts()


def numbers(texts):
    return [float(text.replace("−", "-").rstrip("%")) for text in texts]


def search(page, text):
    page.fill("#search", text)
    page.keyboard.press("Enter")
    settled(page)


def address(page):
    return page.evaluate("location.hash")


def simulated_market(days=600):
    """(prices, companies) of 20 groups of five, whose tickers are G0A to G19E, and of LATE.

    A sector holds two groups, but G0E sits in another's. A hidden driver sets the first five groups against
    the next five. G18A and G19A link in the last half-year, G17A and G17B are one company, and LATE has
    too few days. G0A, G0B and G0C have hostile names.
    """
    rng, k = np.random.default_rng(1), GROUP * GROUPS
    tickers = [f"G{group}{letter}" for group in range(GROUPS) for letter in "ABCDE"]
    market, driver = rng.standard_normal((2, days, 1))
    own = rng.standard_normal((days, k))
    own[:, 1] += 0.6 * own[:, 0]
    own[:, 4] += 0.6 * own[:, 3]
    own[-126:, [90, 95]] += 2.5 * rng.standard_normal((126, 1))
    sides = np.repeat([0.7, -0.7, 0, 0], k // 4)
    returns = (
        2 * market + sides * driver + np.repeat(rng.standard_normal((days, GROUPS)), GROUP, axis=1) + own
    )
    returns[:, 86] = returns[:, 85] + 0.1 * own[:, 86]
    table = pd.DataFrame(returns, pd.bdate_range(end="2020-12-31", periods=days, name="Date"), tickers)
    prices = 100 * np.exp(0.005 * table.assign(MKT=2 * market, LATE=own[:, 50] + own[::-1, 7]).cumsum())
    prices.iloc[:-10, -1] = np.nan
    companies = pd.DataFrame(
        {
            "name": [f"Company {t.lower()[::-1]}" for t in tickers],
            "sector": [f"Sector {i // 10}" for i in range(k)],
        },
        pd.Index(tickers, name="ticker"),
    )
    companies.iloc[:3, 0], companies.loc["G0E", "sector"] = HOSTILE, "<i>Sector</i>"
    return prices, companies
