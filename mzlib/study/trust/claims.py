"""Writes claims.csv, and draws the Brusselator's true kernel beside the paper's."""

from mzlib.errors import MzlibError
from mzlib.outputs.claims.evidence import KernelPair, kernel_pair
from mzlib.outputs.claims.paper import BRUSSELATORS, paper_claims
from mzlib.outputs.figures.catalogue import KERNEL_PAIR_FILES
from mzlib.outputs.figures.style import save
from mzlib.outputs.figures.trust import kernel_pairs_figure
from mzlib.outputs.files.layout import CLAIMS_FILE
from mzlib.outputs.files.spreadsheet import write_csv
from mzlib.study.order import Order


def run(order: Order) -> None:
    claims = paper_claims(order.arguments["scaling"], order.config_folder)
    write_csv(CLAIMS_FILE, [claim.judged() for claim in claims])
    pairs: dict[str, KernelPair | None] = {}
    for name, title in BRUSSELATORS.items():
        try:
            pairs[title] = kernel_pair(name, order.config_folder)
        except MzlibError:
            pairs[title] = None  # The claim's row says why.
    save(kernel_pairs_figure(pairs), *KERNEL_PAIR_FILES)
