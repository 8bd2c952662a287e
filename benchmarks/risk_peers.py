"""Other estimators of a covariance matrix, to compare `Network.covariance` with."""

import numpy as np
from skfolio.moments import DenoiseCovariance
from sklearn.covariance import LedoitWolf

ROOT_5 = np.sqrt(5)


def ledoit_wolf(returns: np.ndarray) -> np.ndarray:
    return LedoitWolf(store_precision=False).fit(returns).covariance_


def denoised(returns: np.ndarray) -> np.ndarray:
    return DenoiseCovariance().fit(returns).covariance_


def nonlinear_shrinkage(returns: np.ndarray) -> np.ndarray:
    """Ledoit and Wolf's analytical formula (Annals of Statistics, 2020), for fewer stocks than days."""
    rows, stocks = len(returns) - 1, returns.shape[1]
    if stocks >= rows:
        raise ValueError("This form of the formula needs more days than stocks.")
    values, vectors = np.linalg.eigh(np.cov(returns, rowvar=False))
    widths = values * rows ** (-1 / 3)
    x = (values[:, None] - values) / widths
    density = (3 / (4 * ROOT_5) * np.maximum(1 - x * x / 5, 0) / widths).mean(axis=1)
    hilbert = (_hilbert_of_kernel(x) / widths).mean(axis=1)
    scaled = np.pi * stocks / rows * values
    shrunk = values / ((scaled * density) ** 2 + (1 - stocks / rows - scaled * hilbert) ** 2)
    return (vectors * shrunk) @ vectors.T


def _hilbert_of_kernel(x: np.ndarray) -> np.ndarray:
    """Of Epanechnikov's kernel. Far out the closed form cancels to noise, so a series takes over."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logarithm = np.nan_to_num((1 - x * x / 5) * np.log(np.abs((ROOT_5 - x) / (ROOT_5 + x))))
        near = (-3 / 10 * x + 3 / (4 * ROOT_5) * logarithm) / np.pi
        far = -(1 + x**-2 + 15 / 7 * x**-4) / (np.pi * x)
    return np.where(np.abs(x) > 30, far, near)


PEERS = {
    "Ledoit-Wolf": ledoit_wolf,
    "skfolio's denoising": denoised,
    "nonlinear shrinkage": nonlinear_shrinkage,
}
