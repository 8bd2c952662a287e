"""Find a stock in a fit, by whatever spelling a user gave."""

from residnet.errors import DataError, listing, suggestion
from residnet.fit.result import Fit
from residnet.tables.tickers import match_tickers


def tested_stock(fit: Fit, label: str) -> str:
    """The fit's spelling of a ticker that has residuals."""
    stocks = fit.stocks
    ticker = match_tickers([str(label)], stocks).get(str(label))
    if ticker is None:
        what = f"{label} is a factor, so it has no residual" if label in fit.factor_names else None
        raise DataError(
            f"{what or f'Unknown ticker: {label}'}.{suggestion(str(label), stocks)} "
            f"The stocks are {listing(stocks)}."
        )
    if not fit.has_residuals[stocks.get_loc(ticker)]:
        raise DataError(f"{ticker} was not tested, so it has no residuals. The network's `warnings` say why.")
    return ticker
