"""What the headings of a holdings file suggest. The numbers must then bear it out."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from residnet.prices.currency import CURRENCIES

# Each role's headings, by precedence. They are matched without accents, spaces or punctuation.
_CODE = f"(in|en)?({'|'.join(sorted(CURRENCIES)).lower()}|gbx|pence)"
_MONEY = rf"({_CODE}|(in)?local(currency|ccy)?|(x1)?000s?)?"
_BASE = r"(in)?(base|account|portfolio|reporting|fund)(currency|ccy)?"
_MARKET_VALUE = (
    r"(total|current|net|local|est)?((market|mkt|mark)val(ue)?|mv)|(current|cur|position|present|closing)val(ue)?"
    r"|valueatmarket(price)?|netliq|marktwert|kurswert|marktwaarde|markkinaarvo|valeur(de)?march(e|ande)|marknadsvarde|markedsverdi|valor(de)?mercado"
    r"|valore?di?mercato|markedsv(ae|æ)rdi|(最新|参考|持仓)?市[值値]|(時価)?評価金?額円?|평가금액"
)
_VALUE = (
    r"(total|holdings?|ending|dollar|latest)?val(ue)?|wert|valeur|valorisation|valore?|controvalore|waarde"
    r"|valuation|varde|verdi|v(ae|æ)rdi|wartosc"
)
_CURRENCY = r"(currency|ccy|curr|wahrung|devise|valuta|divisa|moneda)(code)?"
_HEADINGS = {
    "ticker": (
        r"(stock|security|holdings?|issuer|yahoo|trading|bbg|bloomberg|constituent|component|instrument|local)?"
        r"(ticker|symbol|sym)s?(symbol|cusip|code|isin)?",
        r"(stock|security|asx|nse|scrip|instrument)?code|epic|tidm|ric|tic|kurzel|kortnamn|scrip"
        r"|(symbole|symbool|simbolo)(isin)?|(financial)?instrument|(证券|股票)?代[码碼號]|(銘柄)?コード|종목코드"
        r"|(?!.*(underlying|fund|etf|parent|index|bench|composite)).*(ticker|symbol|ティッカー).*",
        r"(your)?(stock|asset|security|holding|investment|position|equity|fund|titre|wertpapier)s?",
    ),
    "identifier": (
        r"(security|code)?isin(code|number)?",
        r"cusip|securityid(entifier)?|securitynum|identifier|sedol|wkn",
    ),
    "name": (
        r"(security|investment|company|holdings?|stock|issuer|instrument|asset|product)?(description|name)"
        r"|(short|long|wertpapier|scrip)name|nameof(the)?(issuer|instrument|security)|company|issuer"
        r"|bezeichnung|produ(ct|kt|it|cto)|prodotto|naam|namn|navn|nom(bre|e)?"
        r"|libelle|(证券|股票)?名称|銘柄名?",
        r"security|stock|holdings?|investment|(fund|scheme)name|titolo",
    ),
    "value": (
        rf"({_MARKET_VALUE}|{_VALUE}){_BASE}|base(market)?value|({_MARKET_VALUE}){_CODE}",
        rf"({_VALUE}){_CODE}",
        rf"({_MARKET_VALUE}){_MONEY}",
        rf"({_VALUE}){_MONEY}",
        rf"(net|dollar)?(amount|exposure|notional|balance|equity|betrag|montant|importe){_MONEY}",
    ),
    "weight": (
        r"(portfolio|current|net|fund|etf|market)?(weight(ing)?|wgt|wt|w)s?(in)?(pct|percent(age)?)?"
        r"|(pct|percent)weight",
        r"(pct|percent(age)?)(of|to)?(the)?(total)?(portfolio|port|account|acct|nav|tna|(net)?assets|funds?|holdings?"
        r"|positions?"
        r"|marketvalue)?|(portfolio|holdings?|netassets|marketvalue)(pct|percent(age)?|weight)",
        r"((index|active)weight(ing)?|target(weight)?|(target)?alloc(ation)?|fraction|proportion|gewicht(ung)?|anteil|poids|peso|权重)"
        r"(in)?(pct|percent)?",
    ),
    "quantity": (
        r"(total|net|owned|open|avail(able)?)?(quantity|qty|(number|no|num)?(of)?(shares?|units))"
        r"(held|owned|available|contracts|par(value)?)?|stu(e)?ck(zahl|nom(inale?)?)?|nominale|bestand|anzahl|quantite"
        r"|quantita|cantidad|aantal|antall?|volym|(持有|保有|持仓)?(数量|株数)|position|pos",
    ),
    "pledged": (r"(quantity|qty)pledged.*",),
    "price": (
        rf"(last(traded?)?|latest|current(market)?|market|mkt|(prev(ious)?)?clos(e|ing)|mark)price{_MONEY}|last|mark"
        r"|clos(e|ing)|ltp|cmp|slotkoers|(akt(ueller)?|schluss|bewertungs|senaste|siste)kurs|现价|現在値",
        rf"(share|unit)?price(pershare)?{_MONEY}|kurs|koers|cours|precio|prezzo",
    ),
    "multiplier": (r"mult(iplier)?|contractsize",),
    "rate": (rf"(fx|(fx|exchange|conversion|currency)rate)(to)?({_BASE}|{_CODE})?|(wechsel|devisen)kurs",),
    "other number": (r".*(cost|price|gain|loss|return|change|yield|beta|volume|date|pnl).*",),
    "side": (r"side|longshort|ls|direction|positiontype|position|buysell|(transaction|trade)?type|action",),
    "kind": (
        r"(asset|security|sec|instrument|product|investment|holding)(class|type|category)|anlageklasse|classofshares",
        r"type?",
    ),
    "option": (r"putcall|callput|optiontype|strike(price)?|right",),
    "bond": (r"maturity(date)?|coupon(rate|pct)?|principal",),
    "level": (r"levelofdetail|datadiscriminator|(row|record)type",),
    "account": (r"(client)?(account|acct)(number|name|id|no)?|portfolio|fund(ticker)?",),
    "currency": (rf"{_CURRENCY}(primary)?",),
    "quote currency": (
        rf"(marke?t|local|trading|trade|quote|listing|instrument|security|(market)?price){_CURRENCY}",
    ),
    "exchange": (
        r"(listing|primary|stock)?(exchange|exch)(code|name)?|mic|market(code)?|venue|borse|beurs|bourse|marknad",
    ),
    "country": (
        r"(trade|issuer|listing)?country(code|name|ofrisk)?|location(ofrisk)?|domicile|land|pays|standort",
        r"region",
    ),
    "date": (
        r"(asof|r(eport)?|holdings?|position|filing|cob)?date|asof|datum|(report)?period(ofreport)?|quarter",
    ),
}
_PATTERNS = {role: [re.compile(pattern) for pattern in patterns] for role, patterns in _HEADINGS.items()}
_CURRENT = re.compile(rf"({_MARKET_VALUE}).*|{_HEADINGS['price'][0]}")
_NOT_TODAY = re.compile(r"[(\[].*(cost|paid|book|purchase|buy|av(era)?ge?|prev|prior|start|change|gain)")
_IN_BASE = re.compile(rf".*{_BASE}|base.*")
_SCALES = {
    1e3: r"(?<!\d)000s?\b|1,?000\b|thousands|\$k\b",
    1e6: r"millions?|\(\W*(m|mm|mn|mil)\)",
    0.01: r"\bbps?\b|basis points",
}


@dataclass(frozen=True)
class Headings:
    """A row that may be a header. ``roles`` lists each role's candidate columns, the likeliest first.

    ``settled`` are the roles that the user has given.
    """

    cells: Sequence[str]
    roles: dict[str, list[int]]
    settled: frozenset[str] = frozenset()

    @property
    def known(self) -> set[int]:
        return {column for columns in self.roles.values() for column in columns}


@lru_cache(maxsize=4096)
def spellings(heading: str) -> tuple[str, ...]:
    """The heading whole, then without its brackets or its date: "Mkt Val (Market Value)" is "Mkt Val"."""
    text = unicodedata.normalize("NFKD", heading.casefold().replace("%", "pct"))
    text = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", text))
    start = text if _NOT_TODAY.search(text) else re.sub(r"([(\[]| as (of|at) ).*", "", text)
    return tuple(re.sub(r"[\W_]", "", part) for part in (text, start))


def is_percent(heading: str) -> bool:
    return bool(re.search("pct|percent", spellings(heading)[0]))


def is_current(heading: str) -> bool:
    """Whether it says what a holding is worth today, as no list of trades does."""
    return any(map(_CURRENT.fullmatch, spellings(heading)))


def is_in_base(heading: str) -> bool:
    return bool(_IN_BASE.fullmatch(spellings(heading)[0]))


def scale_of(heading: str) -> float:
    """1,000 for "Value ($000)", and a hundredth of a percent for "Weight (bps)"."""
    return next((scale for scale, words in _SCALES.items() if re.search(words, heading.casefold())), 1.0)


def headings_of(cells: Sequence[str]) -> Headings:
    words = {column: spellings(cell) for column, cell in enumerate(cells) if cell}
    roles = {
        role: list(
            dict.fromkeys(c for pattern in patterns for c in words if any(map(pattern.fullmatch, words[c])))
        )
        for role, patterns in _PATTERNS.items()
    }
    # "Value (%)" is a weight.
    shares = [column for column in roles["value"] if is_percent(cells[column])]
    roles["value"] = [column for column in roles["value"] if column not in shares]
    roles["weight"] += shares
    return Headings(cells, roles)
