"""Tangent kernels of quadratic PDEs, whose Jacobian is a diagonal plus a Toeplitz band."""
