"""Models for the large-eddy simulation of a flow."""
