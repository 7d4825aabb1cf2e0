"""What the paper claims, in our words. It gives no thresholds, so the criteria are ours."""

from functools import partial
from pathlib import Path

from mzlib.memory.crossing import LEVEL
from mzlib.outputs.claims import measures
from mzlib.outputs.claims.verdict import Claim
from mzlib.stages.budget import REPRODUCED_WITHIN

BRUSSELATORS = {
    "brusselator-stable": "the stable Brusselator",
    "brusselator-cycle": "the Brusselator's limit cycle",
}
SYSTEMS = {"linear": "the linear system", **BRUSSELATORS, "burgers": "Burgers", "ks": "K-S"}


def paper_claims(scaling: list[str], config_folder: Path) -> list[Claim]:
    """`scaling` lists the cases of the sweep over m."""
    return [
        Claim(
            "linear-exact",
            "The method is exact for a linear system.",
            "error due to the assumption",
            partial(measures.assumption_error, "linear"),
            at_most=1e-3,
        ),
        *(
            Claim(
                f"{name}-fit",
                f"The memory fits the subgrid term of {title} well.",
                "error against w",
                partial(measures.fit, name),
                at_most=REPRODUCED_WITHIN,
            )
            for name, title in BRUSSELATORS.items()
        ),
        *(
            Claim(
                f"{name}-finite-memory",
                f"The estimated kernel of {title} has finite memory.",
                "longest memory length, as a share of the run",
                partial(measures.longest_memory, name),
                at_most=0.9,
            )
            for name, title in SYSTEMS.items()
        ),
        Claim(
            "brusselator-true-finite-memory",
            "The Brusselator's true kernel has finite memory too, as figures 4 and 5 suggest.",
            "the first seed's true kernel after the paper's has decayed, as a share of its peak",
            partial(measures.true_kernel_remainder, BRUSSELATORS, config_folder),
            at_most=LEVEL,
        ),
        Claim(
            "burgers-high-modes",
            "Burgers' modes near the cut-off are reproduced.",
            "error of the four highest modes",
            partial(measures.high_modes_error, "burgers"),
            at_most=REPRODUCED_WITHIN,
        ),
        Claim(
            "burgers-low-modes",
            "Burgers' low modes come out too small.",
            "size of the memory over that of w, in the lowest eighth of the modes",
            partial(measures.low_modes_size, "burgers"),
            at_most=1 - REPRODUCED_WITHIN,
        ),
        Claim(
            "burgers-power-law",
            "Burgers' memory length falls as a power of m.",
            "largest relative distance of a length from a falling power law",
            partial(measures.power_law_scatter, scaling),
            at_most=0.15,
        ),
        Claim(
            "ks-better",
            "K-S is reproduced better than Burgers.",
            "error of the median mode, K-S over Burgers",
            partial(measures.typical_error_ratio, "ks", "burgers"),
            at_most=1,
        ),
        Claim(
            "ks-shorter-memory",
            "K-S has a shorter memory than Burgers.",
            "longest memory length, K-S over Burgers",
            partial(measures.length_ratio, "ks", "burgers"),
            at_most=1,
        ),
        Claim(
            "recipe-cost",
            "The recipe's cost grows as the square of the number of steps.",
            "exponent of the evaluations of R, counted on short runs",
            measures.cost_exponent,
            at_least=1.8,
            at_most=2.2,
        ),
    ]
