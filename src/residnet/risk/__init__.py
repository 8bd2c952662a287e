"""From residual links to decisions: exposures, a covariance matrix, a portfolio's risk and hedges."""
