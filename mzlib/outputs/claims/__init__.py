"""The paper's claims, each with a number computed from our results and a criterion for it."""
