"""Which security a line is. A ticker alone does not say: DG is Vinci in Paris, Dollar General in New York."""

import re
from collections import Counter
from itertools import groupby

from residnet.errors import listing
from residnet.holdings.positions import FOREIGN_FORM, is_isin, names_agree, yahoo_symbol
from residnet.holdings.rows import POSITION, Line, agree
from residnet.holdings.transactions import transactions_error
from residnet.prices.currency import is_currency, major_unit, quoted_in
from residnet.prices.listings import MARKETS, NEW_YORK, Market, country_code, market_named, market_of
from residnet.tables.tickers import us_spelling

# Many companies of these countries list their ordinary shares in New York: Accenture, Chubb, Shopify, NXP.
_OFTEN_IN_NEW_YORK = frozenset({"IE", "GB", "CH", "NL", "CA", "IL", "SG"})
# A company's legal form shows its home, in a file that is kept in that home's currency.
_LEGAL_FORMS = {
    "GBP": (r"plc|ord(inary)?", "GB"), "EUR": (r"ag|se|s\.?a|n\.?v|s\.?p\.?a|oyj|kgaa", ""),
    "CHF": (r"ag|sa", "CH"), "AUD": (r"ltd|limited|fpo", "AU"), "SEK": (r"ab", "SE"), "NOK": (r"asa", "NO"),
    "INR": ("ltd", "IN"),
}  # fmt: skip
_AMERICAN_FORM = re.compile(r" (inc|corp|corporation|co|company)\b", re.IGNORECASE)
_CONTINENTAL_FORM = re.compile(r" (AG|SE|S\.?A|AB|ASA|S\.?[Pp]\.?A|Oyj|KGaA)\.?$")
_RECEIPT = re.compile(r"\bAD[RS]s?\b|deposit[ao]ry (rec|sh)", re.IGNORECASE)
# Bloomberg's VOD LN Equity, Google's LON:VOD, VOD LSE and VOD:xlon.
_WITH_MARKET = (
    re.compile(r"(?P<ticker>[A-Z0-9/*&-]{1,8}) (?P<market>[A-Z][A-Z12])( (?i:equity))?"),
    re.compile(r"(?P<ticker>[A-Z0-9.]{1,6}) (?P<market>[A-Z]{3,6}2?)"),
    re.compile(r"(?P<market>\w{3,}): ?(?P<ticker>.+)"),
    re.compile(r"(?P<ticker>.+):(?P<market>\w{2,})"),
)
# One security's quotes in one file differ by less than this, even if they are some days apart.
PRICES_APART = 0.2
# Lots of one day's export share their price; a list of trades has the price of each.
QUOTES_APART = 0.02


def identify(
    lines: list[Line], suffix: str | None, file_currency: str, decimal: str, title: str
) -> list[str]:
    """Give each share the label that Yahoo knows it by, or one that no namesake has. Returns any notes.

    ``title`` is the text above the table.
    """
    shares = [line for line in lines if line.fate == POSITION and line.ticker and not line.instrument]
    if suffix == "none":
        return []
    quotes = {major_unit(code)[0] for line in shares if (code := _currency(line))}
    homes = {line: _home(line) for line in shares}
    is_local = _has_local_tickers(homes)
    unplaced = []
    for line in shares:
        if quoted_in(line.label) or is_isin(line.label):
            continue
        ticker, beside = _split(line.label)
        place = beside or _place(line, homes[line], is_local, len(quotes) > 1, file_currency)
        if suffix and not isinstance(place, Market):
            place = market_of(f".{suffix.lstrip('.')}")
        place = place or _by_spelling(line, file_currency or "EUR" * (decimal == ",")) or _by_sedol(line)
        if place and place != NEW_YORK and yahoo_symbol(_local(ticker, 0)):
            # A small letter after a ticker marks its venue, as in MUV2d.
            ticker = marked[1] if (marked := re.fullmatch(r"([A-Z0-9]{2,})[a-z]", line.ticker)) else ticker
            line.ticker, line.is_foreign = ticker, True
            line.label = _at(place, ticker) if isinstance(place, Market) else f"{ticker} ({place})"
        elif (
            place == NEW_YORK and ticker != line.label and (":" in line.label or not yahoo_symbol(line.label))
        ):
            line.label = ticker
        elif line.is_held and yahoo_symbol(line.label) and (not place or _unknown_exchange(line)):
            unplaced += [line] * (_currency(line) != "USD")
    _part_namesakes(shares)
    return _doubt(unplaced, 2 * len(unplaced) >= len(shares), file_currency, title)


def _doubt(unplaced: list[Line], are_most: bool, file_currency: str, title: str) -> list[str]:
    """A note on the tickers with no market, if anything suggests that they are not American."""
    codes = filter(is_currency, [file_currency, *re.findall(r"\b[A-Z]{3}\b", title)])
    places = (re.search(market.words, title, re.IGNORECASE) for market in MARKETS if market != NEW_YORK)
    abroad = [*(code for code in codes if code != "USD"), *(place[0] for place in places if place)]
    signs = {}
    for line in unplaced:
        name = line.text("name")
        if sign := _unknown_exchange(line) or re.sub("(?i).*america.*", "", line.text("country")):
            signs[line.label] = sign
        elif abroad and (are_most or not _AMERICAN_FORM.search(name)):
            signs[line.label] = abroad[0]
        elif _CONTINENTAL_FORM.search(name) and not (file_currency or line.text("identifier")):
            signs[line.label] = name
    note = (
        f"No known exchange is given for {listing(signs, 4)}, and at Yahoo a bare ticker is a US listing. "
        f"If that is wrong, as {next(iter(signs.values()), '')!r} suggests, set `suffix` or `rename`."
    )
    return [note] * bool(signs)


def _unknown_exchange(line: Line) -> str:
    name = line.text("exchange")
    return "" if len(name) < 4 or country_code(name) or _exchange(name, line.label) else name


def isin_of(line: Line) -> str:
    cells = (line.cells[column] for column in line.table.headings.roles["identifier"])
    return next(filter(is_isin, [line.ticker, *cells, line.text("identifier")]), "")


def _currency(line: Line) -> str:
    in_pence = "GBp" if re.search(r"\dp$", line.text("price")) else ""
    # An account's currency is not that of a price which has been converted.
    is_converted = line.worth > 0 and not agree(abs(line.amount), line.worth, QUOTES_APART)
    own = "" if is_converted and "currency" not in line.table.columns else line.text("currency")
    return next(filter(is_currency, (line.text("quote currency"), own, in_pence)), "")


def _home(line: Line) -> str:
    """The issuer's country. A depositary receipt's ISIN is American."""
    return country_code(isin_of(line)[:2] or line.text("country"))


def _is_receipt(line: Line) -> bool:
    """ADS is also the ticker of Adidas."""
    return any(_RECEIPT.search(cell) for cell in line.cells if cell != line.text("ticker"))


def _has_local_tickers(homes: dict[Line, str]) -> bool:
    """Whether foreign companies go by their home tickers, and not by those of New York."""
    numbered = {market.country for market in MARKETS if market.digits}
    asian = [line.label[:1].isdigit() for line, home in homes.items() if home in numbered]
    if asian:
        return any(asian)
    counts = Counter(home for line, home in homes.items() if home and not _is_receipt(line))
    is_mostly_abroad = 2 * counts["US"] < counts.total()
    return is_mostly_abroad or bool(counts.keys() - _OFTEN_IN_NEW_YORK - {"US"})


def _split(label: str) -> tuple[str, Market | None]:
    """A ticker, and the market that is written beside it."""
    # SE and AB end the names of companies more often than they mean Zurich and Riyadh.
    for pattern in () if re.search("[A-Z] (SE|AB)$", label) else _WITH_MARKET:
        if (parts := pattern.fullmatch(label)) and (market := _exchange(parts["market"], parts["ticker"])):
            return parts["ticker"], market
    return label, NEW_YORK if us_spelling(label)[-1:] != label[-1:].upper() else None


def _exchange(name: str, ticker: str) -> Market | None:
    # TSE is Toronto to some brokers and Tokyo to others.
    return market_named("Tokyo" if name.upper() == "TSE" and ticker[:1].isdigit() else name) if name else None


def _place(
    line: Line, home: str, is_local: bool, currencies_vary: bool, file_currency: str
) -> Market | str | None:
    """The market where that is certain, a word for one abroad that is not, or None for no evidence."""
    exchange, stated = line.text("exchange") or _market_in(line.table.heading("ticker")), _currency(line)
    # Two letters are a country's code as often as Bloomberg's for a market.
    if country_code(exchange) and not (len(exchange) == 3 and market_named(exchange)):
        home, is_local = country_code(exchange), True
    elif market := _exchange(exchange, line.label):
        return market
    currency = major_unit(stated)[0] if stated else ""
    # One currency throughout may be that of the report, unless it is pence or no amount is in money.
    is_of_quote = currencies_vary or line.text("quote currency") or (stated and major_unit(stated)[1] > 1)
    is_of_quote = is_of_quote or (line.table.source == "weight" and currency != "USD")
    if home == "US" or (currency == "USD" and is_of_quote) or _is_receipt(line):
        return NEW_YORK
    at_home = [market for market in MARKETS if market.country == home]
    if currency and is_of_quote:
        in_currency = [market for market in MARKETS if major_unit(market.currency)[0] == currency]
        # A euro fund from Dublin trades anywhere but there.
        both = [market for market in in_currency if market.country == home and home != "IE"]
        is_one_country = len({market.country for market in in_currency}) == 1
        return _main(both or in_currency * is_one_country, line.label) or currency
    is_home_currency = any(
        major_unit(market.currency)[0] == (currency or file_currency) for market in at_home
    )
    is_abroad = (
        is_local or is_home_currency or _by_sedol(line) or (isin_of(line) and home not in _OFTEN_IN_NEW_YORK)
    )
    if currency == "USD" and not isin_of(line) and not line.label[:1].isdigit():
        return None
    return (_main(at_home, line.label) or home) if at_home and is_abroad and home != "IE" else None


def _market_in(heading: str) -> str:
    """As in "ASX Code"."""
    return next((word for word in heading.split()[:-1] if len(word) > 2 and market_named(word)), "")


def _main(markets: list[Market], ticker: str) -> Market | None:
    """The first of a country's markets, if the ticker can be one of its own."""
    if not markets or (markets[0].digits and not ticker[:1].isdigit()):
        return None
    if markets[0].country == "CN":
        # Hong Kong's numbers are shorter, and Shanghai's start with 6.
        return market_of(".HK" if len(ticker) < 6 else ".SS" if ticker[0] == "6" else ".SZ")
    return markets[0]


def _by_spelling(line: Line, file_currency: str) -> Market | str | None:
    """From the form of the ticker or of the company, in a file that is kept in a currency of theirs."""
    if line.label[:1].isdigit():
        return _main([m for m in MARKETS if m.digits and m.currency == file_currency], line.label)
    if re.fullmatch(r"[A-Z]{2}\.", line.label):
        return market_of(".L")  # London pads its short tickers with a point
    form, home = _LEGAL_FORMS.get(file_currency, ("", ""))
    # An account in rupees holds nothing but India's shares.
    if file_currency != "INR" and not (form and re.search(rf" ({form})\b", line.text("name"), re.IGNORECASE)):
        return None
    return _main([market for market in MARKETS if market.country == home], line.label) or file_currency


def _by_sedol(line: Line) -> str | None:
    """America's SEDOLs start with 2 or, like all new ones, with B. Among CUSIPs, any SEDOL is foreign."""
    code = line.text("identifier")
    if "sedol" in line.table.heading("identifier").lower():
        is_abroad = code[:1] not in "2B"
    else:
        # A CUSIP that has lost its leading zeros looks like one.
        is_abroad = bool(FOREIGN_FORM.search(line.text("name")))
    return "abroad" if len(code) == 7 and is_abroad else None


def _local(ticker: str, digits: int) -> str:
    """Yahoo writes NOVO B as NOVO-B, BP. as BP and 700 as 0700."""
    ticker = re.sub(r"[./ ]+", "-", ticker.upper().strip("*./ "))
    return ticker.lstrip("0").zfill(digits) if digits and ticker.isdecimal() else ticker


def _at(market: Market, ticker: str) -> str:
    # India's brokers add the trading series.
    ticker = re.sub("-(EQ|BE)$", "", ticker) if market.country == "IN" else ticker
    return f"{_local(ticker, market.digits)}.{market.suffix}"


def _part_namesakes(shares: list[Line]) -> None:
    """Lines under one label are added up only if nothing shows them to be two securities."""
    for label, group in groupby(sorted(shares, key=lambda line: line.label), lambda line: line.label):
        securities: list[list[Line]] = []
        for line in sorted(group, key=lambda line: (isin_of(line), line.text("name"), line.cells)):
            if same := next((own for own in securities if _is_same(own[0], line)), None):
                same.append(line)
            else:
                securities.append([line])
        american = [own for own in securities if _home(own[0]) == "US" and not market_of(label)]
        for own in securities if len(securities) > 1 else ():
            marks = (isin_of(own[0]), own[0].text("name"), own[0].text("identifier"), own[0].text("price"))
            for line in own if [own] != american else ():
                line.ticker, line.label = label, f"{label} ({next(filter(None, marks), line.place)[:60]})"


def _is_same(first: Line, second: Line) -> bool:
    for codes in ([isin_of(first), isin_of(second)], [first.text("identifier"), second.text("identifier")]):
        if all(codes):
            return codes[0] == codes[1]
    names, prices = (
        [line.text("name") for line in (first, second)],
        (first.number("price"), second.number("price")),
    )
    # A price that does not give the amount is a lot's cost.
    are_quotes = all(agree(abs(line.amount), line.worth, QUOTES_APART) for line in (first, second))
    if not are_quotes or _currency(first) != _currency(second):
        return not all(names) or names_agree(*names)
    if agree(*prices, QUOTES_APART):
        return True
    dates = first.date, second.date
    if {first.text("side").lower(), second.text("side").lower()} == {"buy", "sell"}:
        raise transactions_error(f"{first.label} is bought at one price and sold at another")
    if all(dates) and dates[0] != dates[1] and names[0] == names[1]:
        raise transactions_error(f"{first.label} has one price on {dates[0]} and another on {dates[1]}")
    return agree(*prices, PRICES_APART) and (not all(names) or names_agree(*names))
