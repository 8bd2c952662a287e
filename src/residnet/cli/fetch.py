"""The command that fills the price cache."""

from typing import TYPE_CHECKING

from residnet.cli import terminal
from residnet.cli.flags import UNIVERSE, with_config
from residnet.cli.portfolio_flags import PORTFOLIO

if TYPE_CHECKING:
    from residnet.config.model import Config


@with_config(UNIVERSE, PORTFOLIO)
def fetch(config: "Config") -> None:
    """Download prices from Yahoo into the cache."""
    with terminal.progress():
        from residnet.runs.fetch import fill_cache

        prices, refresh = fill_cache(config)
    terminal.log_warnings(refresh.warnings)
    series, downloaded = prices.shape[1], len(refresh.downloaded)
    print(
        f"Cached {series} series of up to {len(prices):,} days in {config.cache}: "
        f"{downloaded} downloaded, {series - downloaded} already up to date"
    )
