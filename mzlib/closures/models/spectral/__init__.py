"""Models of a PDE or a flow that is cut off at some wavenumber."""
