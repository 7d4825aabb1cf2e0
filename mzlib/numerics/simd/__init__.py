"""Complex arithmetic and Fourier transforms across SIMD lanes, for compiled code."""
