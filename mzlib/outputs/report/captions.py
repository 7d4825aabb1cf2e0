"""Captions say how to read a figure. They state no result, since the settings may be any."""

_LINES = "Dots are the exact subgrid term; the plain line is the integral of the estimated kernel."
_NOISE = "If the start has an unresolved part, the plain line includes the noise that this causes."
_KERNEL = (
    "The top panel shows w(t) and marks the times of the others. These show how much the state "
    "at each past time s adds to the memory at t, so that the shaded area is the memory. "
    "Each has its own vertical scale, and leaves out the distant past if the memory is short."
)
_MAPS = "The size of the subgrid term in each resolved mode, estimated and exact, on one scale."
_DECAY = (
    "The size of each mode's kernel against the lag, averaged over the seeds and divided by its "
    "peak. The memory length is the lag at which this profile last falls through 1%."
)
_SCALING = (
    "The decay profile of the cut-off mode, which is the last resolved one, and its memory "
    "length. Against m, the line is a power law fitted to the logarithms; "
    "a case without a memory length is left out."
)

PAPER = {
    "Linear system": {
        1: f"The kernel of a linear system, for which the method is exact. {_KERNEL}",
    },
    "Brusselator": {
        2: "Both variables in the stable case (a) and on the way to the limit cycle (b). "
        "Only φ₁ is resolved.",
        3: f"The subgrid term w₁ = φ₁²φ₂ of both cases. {_LINES}",
        4: f"The kernel of the stable case. {_KERNEL}",
        5: f"The kernel of the limit cycle. {_KERNEL}",
    },
    "Burgers": {
        6: _MAPS,
        7: "Two measures of the whole subgrid term: the real part of its mean over the resolved "
        f"modes, and the rate Ξ at which it drains their energy. {_LINES}",
        8: f"The four highest resolved modes, with real and imaginary parts side by side. {_LINES}",
        9: f"The imaginary part of the cut-off mode's kernel. {_KERNEL}",
        10: _DECAY,
        11: f"Burgers with more and more resolved modes. {_SCALING}",
    },
    "Kuramoto-Sivashinsky": {
        12: "The full-order field over space and time.",
        13: _MAPS,
        14: f"The real part of the subgrid term's mean over the resolved modes. {_LINES}",
        15: f"The rate Ξ at which the subgrid term drains the resolved energy. {_LINES}",
        16: f"The real part of the subgrid term in modes near the cut-off. {_LINES}",
        17: f"The real part of the kernel of the first mode in figure 16. {_KERNEL}",
        18: _DECAY,
    },
}

CASE = {
    "solution": ("Solution", "The full-order run, thinned for drawing."),
    "memory": (
        "Memory",
        "The subgrid term as a whole: its mean over the resolved modes, and the rate Ξ at which "
        f"it drains their energy. {_LINES} {_NOISE} "
        "With more than four modes, maps show the size of each on one scale.",
    ),
    "modes": ("Modes", f"The subgrid term of up to four resolved modes. {_LINES} {_NOISE}"),
    "kernel": ("Kernel", f"The kernel of the last mode above. {_KERNEL}"),
    "decay": ("Decay", _DECAY),
}

FLOW = CASE | {
    "solution": (
        "Solution",
        "The vorticity about z at four times, on one scale. Below are the energy in each shell, "
        "with the cut-off after shell m, and the flow's energy and viscous dissipation.",
    ),
    "memory": (
        "Memory",
        "The norm of the subgrid term in each resolved shell, estimated and exact; the rate Ξ at "
        f"which it drains their energy; and each shell's error over the run. {_LINES} {_NOISE}",
    ),
    "modes": (
        "Shells",
        "The norm of the subgrid term in up to four shells, and the energy that it drains from "
        f"each. {_LINES} Equal norms can hide a miss, so the dashes give that of the difference.",
    ),
    "kernel": (
        "Kernel",
        "How much the state at each past time s adds to each shell's memory at t. These are "
        "norms of vectors that partly cancel, so their area exceeds the memory.",
    ),
}

SWEEP = {
    "scaling": ("Memory length", _SCALING),
    "error": (
        "Error",
        "How far memory and noise together miss the exact subgrid term. This includes the error "
        "of the quadrature, which is large when the seeds lie far apart beside the memory length.",
    ),
}
