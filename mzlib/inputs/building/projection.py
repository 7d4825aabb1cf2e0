"""From `basis`, `resolved`, `weights` and `reference` to the split of a list of variables."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from mzlib.dynamics.pod import leading_vectors
from mzlib.dynamics.split import Basis, Deferred, Selection, Split
from mzlib.dynamics.weights import Weights
from mzlib.errors import InputError
from mzlib.inputs.building.given import given_matrix, given_state
from mzlib.inputs.building.splits import (
    SQUARE,
    Stretches,
    leading_columns,
    orthonormal,
    resolved_numbers,
)
from mzlib.inputs.readers.notes import in_words, note
from mzlib.inputs.settings.choices import suggestion
from mzlib.inputs.settings.models import IDENTITY, INITIAL, MEAN, ModelCase, is_word
from mzlib.numerics.arrays import Array
from mzlib.numerics.factors import why_not_positive


@dataclass(frozen=True, eq=False)
class Projection:
    """The state is `blocks` vectors of `size` variables. The first one's split is that of all."""

    case: ModelCase
    size: int
    shape: tuple[int, ...]
    """Of one block, as the user holds it."""
    mass: Any = None
    blocks: int = 1

    @cached_property
    def is_complex(self) -> bool:
        vectors, weights = getattr(self._plain[0], "vectors", 0), self.weights
        arrays: list[Any] = [vectors, weights and weights.matrix, self._given_reference]
        return any(map(np.iscomplexobj, arrays))

    @property
    def warnings(self) -> list[str]:
        return self._plain[1]

    def split(self, start: Array, stretches: Stretches) -> Split:
        case, plain = self.case, self._plain[0]

        def find() -> Split:
            origin, first = self._origin(start, stretches), plain
            if case.is_pod:
                offset = 0 if origin is None else origin[: self.size]
                moves = (states[:, : self.size] - offset for states in stretches())
                vectors = leading_vectors(moves, len(plain.modes), self.weights)
                first = self._basis(vectors, plain.modes)
            return replace(self._repeated(first), origin=origin)

        if case.is_pod or is_word(case.reference, MEAN):
            return Deferred(self._modes(plain.modes), find)
        return find()

    def _origin(self, start: Array, stretches: Stretches) -> Array | None:
        if is_word(self.case.reference, INITIAL):
            return start.copy()
        if is_word(self.case.reference, MEAN):
            # From the start, so that a variable that never moves has its own value as its mean.
            sums = [((states - start).sum(axis=0), len(states)) for states in stretches()]
            totals, counts = zip(*sums, strict=True)
            return start + sum(totals) / sum(counts)
        given = self._given_reference
        return None if given is None else np.pad(given, (0, start.size - given.size)) + 0 * start

    @cached_property
    def _given_reference(self) -> Array | None:
        case, sizes = self.case, sorted({self.size, self.blocks * self.size})
        if case.reference is None or is_word(case.reference, MEAN, INITIAL):
            return None
        is_a_word = isinstance(case.reference, str) and case.reference.isalpha()
        if is_a_word and not (case.folder / case.reference).exists():
            word = suggestion(case.reference, (MEAN, INITIAL))
            raise InputError(f"reference: `{case.reference}` is no list or file of numbers. {word}")
        given = self._ordered(case.reference)
        values = given_state(given, "reference", case.folder, lambda x: x.size in sizes)
        if values.size not in sizes or (values.ndim > 1 and values.shape != self.shape):
            raise InputError(
                f"reference: it has {in_words(values.shape)} numbers, but the state has "
                f"{in_words(self.shape)}. Give one for each variable, or `mean` or `initial`."
            )
        return values.ravel()

    @cached_property
    def weights(self) -> Weights | None:
        case, size = self.case, self.size
        if case.weights is None and case.basis is not None and self.mass is not None:
            fault = why_not_positive(self.mass)
            note("weights", "mass", f"not used, since {fault}" if fault else "the inner product")
            return None if fault else Weights(self.mass)
        if case.weights is None or is_word(case.weights, IDENTITY):
            return None
        shapes = (size,), self.shape, (size, size)
        given = self._ordered(case.weights)
        matrix = given_state(given, "weights", case.folder, lambda x: x.shape in shapes)
        if matrix.shape not in shapes:
            raise InputError(
                f"weights: it has {in_words(matrix.shape)} numbers. Give {in_words(self.shape)}, "
                f"one for each variable, or a matrix of {size} × {size}."
            )
        if matrix.shape != (size, size):
            matrix = scipy.sparse.diags_array(matrix.ravel()).tocsr()
        if fault := why_not_positive(matrix):
            raise InputError(
                f"weights: they must be positive definite, but {fault}. Give positive numbers, "
                "such as the volumes of cells, or a mass matrix."
            )
        return Weights(matrix)

    def _ordered(self, values: Any) -> Any:
        """A DataArray with its axes and labels in the state's order, if the state is one too."""
        state: Any = self.case.snapshots.values if self.case.snapshots else self.case.initial
        axes = getattr(values, "dims", ())
        if not axes or not set(axes) <= set(getattr(state, "dims", ())):
            return values
        for axis in set(axes) & set(values.indexes) & set(state.indexes):
            own, wanted = values.indexes[axis], state.indexes[axis]
            if own.is_unique and len(own) == len(wanted):
                places = np.empty(len(own), int)
                places[wanted.argsort()] = own.argsort()
                values = values.isel({axis: places})
        return values.transpose(*(axis for axis in state.dims if axis in axes))

    @cached_property
    def _plain(self) -> tuple[Selection | Basis, list[str]]:
        """The first block's split, and any warnings. For a POD, only its modes hold."""
        if self.case.basis is not None and not self.case.is_pod:
            return self._given_basis()
        numbers = resolved_numbers(self.case, self.size)
        selection = Selection(numbers - 1, self.size, numbers)
        if self.weights is None or self.case.is_pod:
            return selection, []
        return self._basis(orthonormal(selection.frame()[0], self.weights), numbers), []

    def _given_basis(self) -> tuple[Basis, list[str]]:
        case, size = self.case, self.size
        matrix = given_matrix(case.basis, "basis", case.folder, lambda each: size in each.shape)
        rows, columns = matrix.shape
        if size not in matrix.shape:
            raise InputError(
                f"basis: it is {rows} × {columns}, but its vectors need {size} entries, one for "
                "each variable."
            )
        warnings = [SQUARE] if rows == columns else []
        given = leading_columns(matrix if rows == size else matrix.T, case.m)
        basis = self._basis(orthonormal(given, self.weights), np.arange(1, given.shape[1] + 1))
        if np.linalg.norm(basis.resolved(given.T) - np.eye(given.shape[1]), axis=1).max() > 1e-3:
            product = "the mass matrix" if case.weights is None else "`weights`"
            where = f" in the product of {product}" if self.weights else ""
            warnings.append(
                f"The basis is not orthonormal{where}, and was made so in the order of its "
                "vectors. The modes are coordinates in that new basis."
                + " For the plain product, set `weights: identity`."
                * bool(where)
            )
        return basis, warnings

    def _basis(self, vectors: Array, modes: Array) -> Basis:
        return self.weights.basis(vectors, modes) if self.weights else Basis(vectors, modes)

    def _modes(self, modes: Array) -> Array:
        """Variables keep their numbers in the whole state, and vectors are counted on."""
        apart = self.size if self.case.basis is None else len(modes)
        return np.concatenate([modes + block * apart for block in range(self.blocks)])

    def _repeated(self, first: Selection | Basis) -> Selection | Basis:
        if self.blocks == 1:
            return first
        modes = self._modes(first.modes)
        if isinstance(first, Selection):
            return Selection(modes - 1, self.blocks * self.size, modes)
        vectors, duals = (np.kron(np.eye(self.blocks), each) for each in first.frame())
        return Basis(vectors, modes, duals)
