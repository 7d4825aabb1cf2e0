"""Models of a periodic PDE whose lowest wavenumbers are resolved."""
