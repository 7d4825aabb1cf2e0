"""The built-in models. A folder is a family of systems, and each file in it one name of a model.

Such a file defines `build(reduced, known) -> Closure`. If the model has coefficients of its own, it
also defines `calibrate(measured)`, which returns them by name, as numbers or arrays.
"""
