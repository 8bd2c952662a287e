"""Which columns of a holdings file give the tickers and the amounts."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

# Each role's headings, by precedence. They are matched without accents, spaces or punctuation.
_MONEY = r"(in)?(usd|eur|gbp|chf|cad|aud|jpy|sek|nok|dkk|inr|local)?"
_HEADINGS = {
    "ticker": (
        r"(stock|security|holding|issuer|yahoo|trading|bbg|bloomberg)?(ticker|symbol)s?(symbol|cusip|code)?",
        r"(stock)?code|epic|ric|tic|kurzel|symbole|simbolo|(financial)?instrument|代码|コード",
        r"(your)?(stock|asset|security|holding|investment|position|equity|fund|titre|wertpapier)s?",
        r"(security|investment|company|fund)?name|company",
    ),
    "value": (
        r"((market|mkt)?val(ue)?|mv|positionvalue)(in)?base(currency|ccy)?|base(market)?value",
        rf"(total|current|net)?((market|mkt)val(ue)?|mv){_MONEY}|marktwert|kurswert|valeurdemarche|市值|評価額",
        rf"(current|cur|position|total|holdings?|ending|present|dollar)?val(ue)?{_MONEY}"
        rf"|(wert|valeur|valorisation|valore?|controvalore|waarde|valuation){_MONEY}",
        rf"(net|dollar)?(amount|exposure|notional|balance|equity|betrag|montant|importe){_MONEY}",
    ),
    "weight": (
        r"(portfolio|current|net|index|fund)?(weight(ing)?|wgt|wt|w)s?(in)?(pct|percent(age)?)?|pctweight",
        r"(pct|percent(age)?)(of)?(total)?(portfolio|port|account|acct|nav|(net)?assets|fund|holdings?)?"
        r"|(portfolio|holdings?)(pct|percent(age)?)",
        r"(target(weight)?|(target)?alloc(ation)?|fraction|proportion|gewicht(ung)?|anteil|poids|peso|权重)"
        r"(in)?(pct|percent)?",
    ),
    "quantity": (
        r"(quantity|qty|(number|no|num)?(of)?(shares|units))(held|owned)?|stuck(zahl)?|anzahl|quantite|cantidad",
    ),
    "price": (rf"(last|current|market|close|closing|share|mark)?price{_MONEY}|last|close|kurs|cours|ltp",),
    "other number": (r".*(cost|price|gain|loss|return|change|yield|beta|volume|date|pnl).*",),
    "description": (r"(security|investment|company|holding)?(description|name)|security|bezeichnung",),
    "side": (r"side|longshort|ls|direction|positiontype|position",),
    "kind": (r"(asset|security|sec|instrument)(class|type|category)",),
    "currency": (r"currency(primary)?|ccy|wahrung|devise",),
    "date": (r"(asof|report|holdings?|position)?date|asof|datum",),
}


def _words(heading: str) -> list[str]:
    """The heading whole, then without its brackets: "Mkt Val (Market Value)" is known by its start."""
    text = unicodedata.normalize("NFKD", heading.casefold().replace("%", "pct"))
    text = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", text))
    return [re.sub(r"[\W_]", "", part) for part in (text, re.sub(r"[(\[].*", "", text))]


def is_percent(heading: str) -> bool:
    return bool(re.search("pct|percent", _words(heading)[0]))


@dataclass(frozen=True)
class Headings:
    """A row that may be a header. ``roles`` lists each role's candidate columns, the likeliest first."""

    cells: Sequence[str]
    roles: dict[str, list[int]]

    def column(self, role: str) -> int | None:
        return next(iter(self.roles[role]), None)


def headings_of(cells: Sequence[str]) -> Headings:
    words = [_words(cell) for cell in cells]
    roles = {
        role: [
            column
            for pattern in patterns
            for column, spellings in enumerate(words)
            if any(re.fullmatch(pattern, word) for word in spellings)
        ]
        for role, patterns in _HEADINGS.items()
    }
    # "Value (%)" is a weight.
    shares = [column for column in roles["value"] if is_percent(cells[column])]
    roles["value"] = [column for column in roles["value"] if column not in shares]
    roles["weight"] += shares
    return Headings(cells, roles)
