"""The low-frequency cosine coefficients behind `hac`, the equal-weighted cosine (EWC) long-run variance."""

from functools import cached_property, lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from residnet.arrays import Floats

SERIES_WORTH_A_BASIS = 12
SERIES_WORTH_SPECTRA = 24


def cosine_count(n: np.ndarray | int) -> np.ndarray:
    """nu = floor(0.4 n^(2/3)), the rule of Lazarus, Lewis, Stock and Watson."""
    return np.maximum(np.floor(0.4 * np.cbrt(n) ** 2 + 1e-9), 1).astype(int)


def coefficients(series: Floats) -> Floats:
    """Orthonormal DCT-II coefficients 1..nu of each row of ``series`` (series, n), as (nu, series)."""
    if len(series) < SERIES_WORTH_A_BASIS:
        from scipy.fft import dct

        return dct(series, norm="ortho")[:, 1 : cosine_count(series.shape[1]) + 1].T
    # So few are needed that a matrix product beats a fast transform, most of all where n is prime.
    return _basis(series.shape[1]) @ series.T


@lru_cache(maxsize=4)
def _basis(n: int) -> Floats:
    circle = np.sqrt(2 / n) * np.cos(np.pi / (2 * n) * np.arange(4 * n))
    return circle[np.outer(np.arange(1, int(cosine_count(n)) + 1), 2 * np.arange(n) + 1) % (4 * n)]


class Spectra:
    """Some ``series`` (series, n), ready for the coefficients of their products with others.

    A product's spectrum is the convolution of its factors' spectra, and only nu lags of it are needed.
    Overlap-save (Stockham, 1966) turns that into a small matrix product for each frequency of a segment,
    so a pair costs two passes over the rows and not nu. The result is exact to rounding.
    """

    def __init__(self, series: Floats) -> None:
        self.series, self._n = series, series.shape[1]
        self._lags = int(cosine_count(self._n))
        self._step = 2 * self._lags

    def product_coefficients(self, other: "Spectra") -> Floats:
        """Of series[i] * other.series[j] for all i and j, as (nu, len(series), len(other.series))."""
        u, v = self.series, other.series
        if len(u) < SERIES_WORTH_SPECTRA:
            flat = (_basis(self._n)[:, None] * u).reshape(-1, self._n) @ v.T
        else:
            cross = (self._segments @ other._overlapping).reshape(self._step + 1, -1)
            flat = _inverse_transform(self._n, self._lags, self._step) @ cross
        return flat.reshape(-1, len(u), len(v))

    def _spectrum(self) -> Floats:
        """From frequency -nu to nu beyond the last segment. It is even about 0, and odd about n."""
        from scipy.fft import dct

        n, half = self._n, dct(self.series)
        period = np.hstack([half, np.zeros((len(half), 1)), -half[:, :0:-1]])
        frequencies = np.abs(np.arange(-self._lags, -(-n // self._step) * self._step + self._lags))
        return period[:, frequencies]

    def _transformed(self, windows: Floats) -> Floats:
        """(frequency, series, each segment's real and imaginary part)."""
        return np.ascontiguousarray(np.fft.rfft(windows).transpose(2, 0, 1)).view(float)

    @cached_property
    def _segments(self) -> Floats:
        inner = self._spectrum()[:, self._lags : -self._lags].copy()
        inner[:, 0] /= 2
        inner[:, self._n :] = 0
        segments = inner.reshape(len(inner), -1, self._step)
        return self._transformed(np.pad(segments, ((0, 0), (0, 0), (self._lags, self._lags))))

    @cached_property
    def _overlapping(self) -> Floats:
        windows = sliding_window_view(self._spectrum(), 2 * self._step, axis=1)[:, :: self._step]
        return np.ascontiguousarray(self._transformed(windows).mT)


@lru_cache(maxsize=4)
def _inverse_transform(n: int, lags: int, step: int) -> Floats:
    """From the real part of a cross-spectrum to the sum of each lag and its negative, on the DCT's scale."""
    weights = np.full(step + 1, 2.0)
    weights[[0, -1]] = 1
    cosines = np.cos(np.pi / step * np.outer(np.arange(1, lags + 1), np.arange(step + 1)))
    return np.sqrt(2 / n) / (4 * n * step) * weights * cosines
