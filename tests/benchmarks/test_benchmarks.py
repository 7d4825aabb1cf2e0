"""The benchmark's rivals compute the same kernel, and its page can be rewritten."""

import numpy as np
import pytest

from benchmarks import hot_loop, page, peers
from mzlib.dynamics.spectral import SpectralPDE
from mzlib.kernels.tangent.banded.plain import dense_kernel


@pytest.mark.parametrize("exponential", [False, True])
@pytest.mark.parametrize("peer", [peers.numpy_recipe, peers.scipy_action])
def test_a_peer_computes_the_tangent_kernel(peer, exponential):
    k = np.arange(1.0, 41)
    system = SpectralPDE(-0.05 * k**2 + 0j, -0.5j * k, exponential)
    seeds = np.exp(1j * np.outer([1, 2], k[:6] ** 2)) / k[:6]
    _, kernels = peer(system, seeds, 30, 1e-3)
    for kernel, seed in zip(kernels, seeds, strict=True):
        truth = dense_kernel(system.symbol, system.coupling, seed, 0, 30, 1e-3)
        assert np.abs(kernel - truth).max() < 1e-5 * np.abs(truth).max()


def test_only_the_named_section_is_rewritten():
    text = "a\n<!-- begin x -->\nold\n<!-- end x -->\n<!-- begin y -->\nkept\n<!-- end y -->\n"
    assert page.with_section(text, "x", "new") == text.replace("old", "new")
    with pytest.raises(SystemExit, match="marks of the section `z`"):
        page.with_section(text, "z", "new")


def test_vector_instructions_are_told_from_scalar_ones():
    x86 = (
        "\tvfmadd231ps\t%zmm1, %zmm2, %zmm3\n\tvaddps\t%ymm1, %ymm2, %ymm3\n\tmulss\t%xmm1, %xmm2\n"
    )
    arm = "\tfmla\tv0.4s, v1.4s, v2.4s\n\tfadd\ts0, s1, s2\n"
    assert hot_loop.count_instructions(x86) == (2, 1)
    assert hot_loop.count_instructions(arm) == (1, 1)
