"""Holdings files for the tests. The layouts follow those of brokers and funds; every number is invented."""

from pathlib import Path

from residnet.holdings.options import HoldingsOptions
from residnet.holdings.read import read_holdings
from residnet.holdings.resolve import in_one_currency


def read(text, encoding="utf-8", shared=None, **options):
    Path("book.csv").write_text(text, encoding=encoding)
    return read_holdings("book.csv", HoldingsOptions(**options), shared)


def amounts(text, **options):
    """By label, in one currency."""
    return in_one_currency(read(text, **options), None).amounts
