"""Prices from Yahoo: the download, the cache and the refresh policy."""
