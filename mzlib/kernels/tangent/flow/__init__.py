"""The compiled tangent kernel of incompressible flow."""
