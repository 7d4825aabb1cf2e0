"""The Brusselator on a periodic unit square, with a feed that swings in time."""

import numpy as np


def laplacian(field):
    """Over the first two axes, so that further ones may count states."""
    neighbours = sum(np.roll(field, shift, axis) for shift in (1, -1) for axis in (0, 1))
    return (neighbours - 4 * field) * len(field) ** 2


def rhs(t, y, feed, turnover, diffusion):
    u, v = y
    exchange = u * u * v - turnover * u
    supply = feed * (1 + 0.2 * np.sin(2 * t))
    return np.array(
        [diffusion * laplacian(u) + supply - u + exchange, diffusion * laplacian(v) - exchange]
    )


if __name__ == "__main__":
    x, y = np.meshgrid(*[np.arange(10) / 10] * 2)
    spot = np.exp(-((x - 0.5) ** 2 + (y - 0.4) ** 2) / 0.05)
    np.save("start.npy", [1 + spot, 1.5 + 0 * spot])
