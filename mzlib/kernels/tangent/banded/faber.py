"""exp(sA) as a series of Faber polynomials, for every lag s of one step.

Take an ellipse z(w) = centre + radius (w + flatness / w), |w| = 1, around the field of values of A,
and let Z = (A − centre) / radius. Its Faber polynomials are scaled Chebyshev polynomials:

    F₀ = 1,  F₁ = Z,  F₂ = Z² − 2 flatness,  Fⱼ₊₁ = Z Fⱼ − flatness Fⱼ₋₁.

None has a norm above 2, however far from normal A is. So the coefficients that are left out bound
the error, and they are the Fourier coefficients of exp(s z(w)).
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mzlib.numerics.arrays import Array

# Longer steps need fewer products for each lag, but each lag must then sum more terms.
_TERMS_PER_DIGIT = 12
_LOG_RADII = np.geomspace(2.5 / _TERMS_PER_DIGIT, 4, 16)
MOST_LAGS = 96
# Terms may be e to this power larger than their sum, and so may their rounding errors.
_CANCELLATION = 2.0
_MOST_BOXES = 48

# The leak is sampled at the start of a step and at these fractions of it, since a stiff problem
# leaks early. The weights are the trapezoid rule's, which overrates a decay.
SAMPLES = (1 / 16, 4 / 16, 9 / 16, 1.0)
SAMPLE_WEIGHTS = (1 / 32, 4 / 32, 8 / 32, 12 / 32, 7 / 32)


@dataclass(frozen=True)
class Ellipse:
    centre: complex
    radius: float
    flatness: float
    reach: float
    """The time that one step should cover."""


def enclosing_ellipse(
    middles: Array, half_width: float, half_heights: Array, digits: float, lag_step: float
) -> Ellipse:
    """Of the upright ellipses around these boxes in the plane, one that allows the longest step."""
    longest = MOST_LAGS * lag_step
    middle = ((middles.imag + half_heights).max() + (middles.imag - half_heights).min()) / 2
    # Neighbours are alike, so one box around several loses little and saves time.
    groups = np.arange(0, len(middles), -(-len(middles) // _MOST_BOXES))
    lefts = np.minimum.reduceat(middles.real, groups) - half_width
    rights = np.maximum.reduceat(middles.real, groups) + half_width
    heights = np.maximum.reduceat(np.abs(middles.imag - middle) + half_heights, groups)
    x, y = np.concatenate([lefts, rights]), np.tile(heights, 2)
    extent = max(np.ptp(x), y.max(), 1 / longest)

    # Candidates differ in how far they reach to the right of the points, and to the left.
    right = x.max() + extent * 2.0 ** -np.arange(1, 13)[:, None]
    left = x.min() - extent * 2.0 ** -np.arange(0, 6)
    centre, width = ((right + left) / 2).ravel(), ((right - left) / 2).ravel()
    height = (y / np.sqrt(1 - ((x - centre[:, None]) / width[:, None]) ** 2)).max(axis=1)

    # By Cauchy's estimate, coefficient j is below max |exp(s z(w))| / |w|ʲ on any circle |w| > 1.
    terms, log_w = _TERMS_PER_DIGIT * digits, _LOG_RADII[:, None]
    rightmost = centre + width * np.cosh(log_w) + height * np.sinh(log_w)
    rate = (rightmost / (terms * log_w - digits * math.log(10))).min(axis=0)
    rate = np.maximum(rate, (centre + width) / _CANCELLATION)
    # Where everything decays at once, the step stays short enough for the series to resolve.
    rate = np.maximum(rate, np.maximum(height / terms, width / (20 * terms)))
    best = int(rate.argmin())
    return Ellipse(
        centre=complex(centre[best], middle),
        radius=(width[best] + height[best]) / 2,
        flatness=(width[best] - height[best]) / (width[best] + height[best]),
        reach=min(1 / rate[best], longest),
    )


def step_length(reach: float, position: float) -> float:
    """The next step, in lags: whole lags if it can be, else a power of two that keeps in time."""
    if reach >= 1 and position.is_integer():
        return float(math.floor(reach))
    length = 2.0 ** math.floor(math.log2(min(reach, 1)))
    while position % length:
        length /= 2
    return length


class Series(NamedTuple):
    """The coefficients of one step, with a row for each time and a column for each term."""

    length: float
    """In lags."""
    duration: float
    lags: Array
    """For the ceil(length) times that end the step, a lag apart, padded to a multiple of four."""
    samples: Array
    """For SAMPLES, the last of which is the step's end."""
    phases: Array
    """What the imaginary part of the centre adds to each row of `lags`."""
    remainders: Array
    """For each four rows of `lags`, a bound on the error of stopping before each term."""
    amplification: float
    """The sum of the coefficients' sizes."""
    stiffness: float
    """The size of sA over the step."""


def faber_series(ellipse: Ellipse, length: float, lag_step: float, real: type) -> Series:
    duration, count = length * lag_step, math.ceil(length)
    lags = np.minimum(np.arange(1, count + 1 + -count % 4), length) * lag_step
    z, terms = _contour(ellipse, duration)
    # Each row is the one before times one factor, which is much quicker than its exponential.
    factors = np.where(np.arange(len(lags))[:, None] < count, np.exp(lags[0] * z), 1)
    values = np.vstack([np.cumprod(factors, axis=0), np.exp(np.outer(SAMPLES, duration * z))])
    coefficients = np.fft.hfft(values, norm="forward")[:, :terms]
    sizes = np.abs(coefficients[: len(lags)])
    remainders = 2 * np.cumsum(sizes[:, ::-1], axis=1)[:, ::-1]
    return Series(
        length,
        duration,
        lags=coefficients[: len(lags)].astype(real, order="C"),
        samples=coefficients[len(lags) :].astype(real, order="C"),
        phases=np.exp(1j * ellipse.centre.imag * lags),
        remainders=np.maximum.accumulate(remainders)[3::4].copy(),
        amplification=float(sizes.sum(axis=1).max()),
        stiffness=float(ellipse.radius * duration),
    )


def _contour(ellipse: Ellipse, duration: float) -> tuple[Array, int]:
    """Enough points on the ellipse's upper half, and how many terms stand above rounding."""
    points = 128
    while True:
        w = np.exp(2j * np.pi * np.arange(points // 2 + 1) / points)
        z = ellipse.centre.real + ellipse.radius * (w + ellipse.flatness / w)
        last = np.fft.hfft(np.exp(duration * (z - z[0])), norm="forward")[: points // 2]
        noise = 2e-16 * (1 + math.sqrt(ellipse.radius * duration)) * np.abs(last).max()
        if np.abs(last[-8:]).max() <= 8 * noise:
            break
        points *= 2
    return z, min(int(np.flatnonzero(np.abs(last) > 8 * noise)[-1]) + 8, points // 2)
