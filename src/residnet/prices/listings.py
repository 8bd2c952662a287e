"""The stock markets that Yahoo marks with a suffix, and the words by which files name them."""

import re
from dataclasses import dataclass
from functools import cache


@dataclass(frozen=True)
class Market:
    """``currency`` is that of its quotes. ``digits`` is the length of its tickers, where they are numbers."""

    suffix: str
    currency: str
    country: str
    digits: int
    codes: frozenset[str]
    words: str


# Suffix, currency, country, digits | codes: the ISO 10383 MIC, Bloomberg's, brokers' | words in its name.
# A country's main market comes first. New York is last, since Euronext and OMX carry its names.
_TABLE = """
TO CAD CA 0 | XTSE TSX TSE TOR CN CT          | toronto
V  CAD CA 0 | XTSX TSXV CVE VENTURE CV        | tsx.v
CN CAD CA 0 | XCNQ CSE CNSX                   | canadian securities
NE CAD CA 0 | NEOE NEO                        | cboe canada|neo exchange
MX MXN MX 0 | XMEX BMV MEXI MM MF             | mexic
SA BRL BR 0 | BVMF XBSP B3 BZ BS              | bovespa|sao paulo
BA ARS AR 0 | XBUE BCBA BYMA                  | buenos aires
SN CLP CL 0 | XSGO CI                         | santiago
L  GBp GB 0 | XLON LSE LSEETF LON LN          | london
IR EUR IE 0 | XDUB XMSM ISED ID               | irish|dublin
DE EUR DE 0 | XETR ETR IBIS IBIS2 GER GR GY   | xetra|deutsche b
F  EUR DE 0 | XFRA FRA FWB GF                 | frankfurt
SG EUR DE 0 | XSTU SWB                        | stuttgart
MU EUR DE 0 | XMUN                            | m.{1,2}nchen|munich
DU EUR DE 0 | XDUS                            | d.{1,2}sseldorf
HM EUR DE 0 | XHAM                            | hamburg
BE EUR DE 0 | XBER                            | berlin
PA EUR FR 0 | XPAR EPA SBF PAR FP             | paris
AS EUR NL 0 | XAMS AMS AEB EAM NA             | amsterdam
BR EUR BE 0 | XBRU EBR BRU BB                 | brussels|enext.be
LS EUR PT 0 | XLIS ELI BVL PL                 | lisbon
MI EUR IT 0 | XMIL MTAA BIT BVME MIL IM       | italiana|milan
MC EUR ES 0 | XMAD BME BM MCE SM SQ           | madrid
VI EUR AT 0 | XWBO VIE VSE AV                 | wiener|vienna
HE EUR FI 0 | XHEL HEL HEX FH                 | helsinki
AT EUR GR 0 | XATH ASEX GA                    | athens
SW CHF CH 0 | XSWX XVTX SIX SWX EBS SW SE VX  | swiss
ST SEK SE 0 | XSTO XOME STO SFB SS            | stockholm
CO DKK DK 0 | XCSE CPH DC                     | copenhagen
OL NOK NO 0 | XOSL OSL OSE NO                 | oslo
IC ISK IS 0 | XICE                            | iceland
RO RON RO 0 | XBSE BVB                        | bucharest
WA PLN PL 0 | XWAR WSE GPW PW                 | warsaw
PR CZK CZ 0 | XPRA PRA CP CK                  | prague
BD HUF HU 0 | XBUD BUX HB                     | budapest
IS TRY TR 0 | XIST BIST TI                    | istanbul
TA ILA IL 0 | XTAE TASE TLV IT                | tel.aviv
JO ZAc ZA 0 | XJSE JSE SJ                     | johannesburg
SR SAR SA 4 | XSAU TADAWUL AB                 | saudi
QA QAR QA 0 | DSMD QD                         | qatar
KW KWF KW 0 | XKUW KK                         | kuwait
NS INR IN 0 | XNSE NSE IN IS                  | national stock exchange of india
BO INR IN 0 | XBOM BSE BOM IB                 | bombay|bse ltd
BK THB TH 0 | XBKK SET TB                     | thailand
VN VND VN 0 | XSTC HOSE                       | ho ?chi ?minh
JK IDR ID 0 | XIDX IDX IJ                     | indonesia|jakarta
KL MYR MY 4 | XKLS KLSE MK                    | malaysia
SI SGD SG 0 | XSES SGX SP                     | singapore
PS PHP PH 0 | XPHS PM                         | philippine
HK HKD HK 4 | XHKG HKG HKEX SEHK HK           | hong kong
SS CNY CN 6 | XSHG SHA SSE CG C1              | shanghai
SZ CNY CN 6 | XSHE SHE SZSE CS C2             | shenzhen
TW TWD TW 4 | XTAI TWSE TPE TT                | taiwan stock
TWO TWD TW 4 | ROCO TPEX                      | gretai|taipei exchange
KS KRW KR 6 | XKRX KRX KSE KS KP              | korea exchange(?!.*kosdaq)
KQ KRW KR 6 | XKOS KQ                         | kosdaq
T  JPY JP 4 | XTKS XJPX TYO TSEJ JPX JP JT    | tokyo
AX AUD AU 0 | XASX ASX AU AT                  | asx|australian|sydney
NZ NZD NZ 0 | XNZE NZX NZE NZ                 | new zealand
-  USD US 0 | XNYS XNAS XASE ARCX US UN UW UQ UP NMS NYQ NGM PCX NSDQ NDQ NSY ISLAND PINK IEXG SMART | \
^(?!.*(euronext|omx|nordic|europe|dubai))(nyse|nasdaq|new york|amex|arca|bats|cboe|otc)
"""
# Minor units of money, as Yahoo and brokers spell them: the major unit, and how many make one.
MINOR_UNITS = {
    "GBp": ("GBP", 100), "GBX": ("GBP", 100), "ZAc": ("ZAR", 100), "ZAC": ("ZAR", 100),
    "ILA": ("ILS", 100), "ILs": ("ILS", 100), "KWF": ("KWD", 1000), "USX": ("USD", 100), "USd": ("USD", 100),
}  # fmt: skip
_COUNTRIES = """
US united states|united states of america|usa|u.s.; CA canada|can; MX mexico|mex; BR brazil|bra;
CL chile|chl; GB united kingdom|uk|great britain|gbr; IE ireland|irl; DE germany|deutschland|deu;
FR france|fra; NL netherlands|nld; BE belgium|bel; PT portugal|prt; IT italy|ita; ES spain|esp;
AT austria|aut; FI finland|fin; GR greece|grc; CH switzerland|che; SE sweden|swe; DK denmark|dnk;
NO norway|nor; PL poland|pol; CZ czech republic|czechia|cze; HU hungary|hun; TR turkey|tur; IL israel|isr;
ZA south africa|zaf; SA saudi arabia|sau; QA qatar|qat; KW kuwait|kwt; IN india|ind; TH thailand|tha;
ID indonesia|idn; MY malaysia|mys; SG singapore|sgp; PH philippines|phl; HK hong kong|hkg; CN china|chn;
TW taiwan|twn; KR korea|south korea|korea (south)|kor; JP japan|jpn; AU australia|aus; NZ new zealand|nzl
"""


def _market(line: str) -> Market:
    facts, codes, words = (part.strip() for part in line.split("|", 2))
    suffix, currency, country, digits = facts.split()
    return Market(suffix.strip("-"), currency, country, int(digits), frozenset(codes.split()), words)


MARKETS = tuple(map(_market, _TABLE.strip().splitlines()))
NEW_YORK = MARKETS[-1]
_BY_SUFFIX = {market.suffix: market for market in MARKETS if market.suffix}
_COUNTRY_CODES = {
    name: entry.strip()[:2]
    for entry in _COUNTRIES.split(";")
    for name in (entry.strip()[:2].lower(), *entry.strip()[3:].split("|"))
}


def market_of(ticker: str) -> Market | None:
    """The market that a ticker's suffix names at Yahoo."""
    _, dot, suffix = ticker.upper().rpartition(".")
    return _BY_SUFFIX.get(suffix) if dot else None


@cache
def market_named(exchange: str) -> Market | None:
    """From an exchange's code or name. A broker may mark its segment, as in FWB2 and BVME.ETF."""
    code = re.sub(r"(?<=\w{3})(2|\.ETF)$", "", exchange.upper())
    coded = (market for market in MARKETS if {exchange.upper(), code} & market.codes)
    worded = (market for market in MARKETS if re.search(market.words, exchange, re.IGNORECASE))
    return next(coded, None) or next(worded, None)


def country_code(country: str) -> str:
    """The ISO 3166 code of a country that has one of these markets; else nothing."""
    return _COUNTRY_CODES.get(country.casefold(), "")
