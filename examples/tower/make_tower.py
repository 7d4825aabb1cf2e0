"""Writes tower.mat: a shear beam of unit height, stiffness and density, fixed at its foot."""

import numpy as np
from scipy import sparse
from scipy.io import savemat

ELEMENTS = 20
h = 1 / ELEMENTS


def assembled(own, shared):
    """From linear elements. The top node belongs to only one."""
    diagonal = np.r_[np.full(ELEMENTS - 1, 2 * own), own]
    return sparse.diags_array([shared, diagonal, shared], offsets=[-1, 0, 1], shape=(ELEMENTS,) * 2)


mass, stiffness, nodes = assembled(h / 3, h / 6), assembled(1 / h, -1 / h), np.eye(ELEMENTS)
# A damper at mid-height couples the tower's own modes.
damping = 0.01 * stiffness + mass + sparse.diags_array(nodes[ELEMENTS // 2 - 1])
tower = {"M": mass, "D": damping, "K": stiffness, "B": nodes[:, -1:]}
savemat("tower.mat", tower, do_compression=True)
