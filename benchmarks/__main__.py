"""`make benchmark`"""

from benchmarks import comparison, finite_elements, general, hot_loop, page, two_cores

page.main(
    "python -m benchmarks",
    {
        # Before a peer imports JAX, after which each call of a function sets its precision.
        "functions": general.functions,
        "speed": comparison.paper_cases,
        "untuned": comparison.untuned_cases,
        "pdes": general.pdes,
        "plate": finite_elements.report,
        "start": comparison.start_up,
        "cores": two_cores.kernel_stage,
        "paper": two_cores.whole_paper,
        "peak": hot_loop.report,
    },
)
