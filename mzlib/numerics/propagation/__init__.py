"""The action of exp(sA) on a vector, at evenly spaced lags s."""
