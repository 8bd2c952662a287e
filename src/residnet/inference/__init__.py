"""Folds, cross-fitting, correlations, variances and multiple testing. Knows no tickers."""
