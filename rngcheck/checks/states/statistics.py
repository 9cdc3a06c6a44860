"""The numbers that are taken of a state, or of parameters together with their data.

All of it is fixed from a pilot of exact draws. Any such function of an exact draw has the right
law, so a poor choice here costs power and never a false alarm.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from rngcheck.checks.states.features import Features
from rngcheck.checks.states.scale import Scale

_ALL_PAIRS = 6
_MOST_PAIRS = 16
_MOST_CROSSED = 6
_MOST_CONTRASTS = 10
_RIDGE = 1e-3
_CROSSED = " and of "

DISTANCE = "the distance of {} from what the data suggest"


class Statistics:
    """`scales` has one for each column, and then one for each statistic that combines them.

    A column's residual is its normal score, less what a regression on the data predicts of that.
    """

    def __init__(
        self,
        names: Sequence[str],
        pilot: np.ndarray,
        errors: np.ndarray,
        data: Sequence[Any] | None = None,
    ) -> None:
        self.names, self.width = names, len(names)
        self.columns = [Scale(*each) for each in zip(names, pilot.T, errors.T, strict=True)]
        self.live = [j for j, scale in enumerate(self.columns) if not scale.constant]
        self.features = None if data is None else Features(data)
        z = self.scores(pilot)
        given = self._fit(z, data)
        residuals = z if given is None else z - given[:, : self.width]
        self.explained = 1 - residuals.var(axis=0) / z.var(axis=0).clip(1e-12)
        """The share of each column's variance that the data surely accounts for."""
        self._spread = residuals.std(axis=0).clip(1e-3)
        self._watched = self.live[:64]
        standard = (residuals / self._spread)[:, self._watched]
        variances, axes = np.linalg.eigh(standard.T @ standard / len(z))
        self._white = axes / np.sqrt(variances.clip(1e-6))

        signs = np.random.default_rng(0).choice([-1.0, 1.0], pilot.shape)
        exact, rounded = (self._combined(x, given) for x in (pilot, pilot + signs * errors))
        self.scales = self.columns + [
            Scale(name, values, 2 * np.quantile(abs(other - values), 0.9) + 1e-12)
            for (name, values), (_, other) in zip(exact, rounded, strict=True)
        ]

    def scores(self, rows: np.ndarray) -> np.ndarray:
        return np.stack([scale.score(rows[..., j]) for j, scale in enumerate(self.columns)], -1)

    def given(self, data: Sequence[Any] | None) -> np.ndarray | None:
        """A row for each data set: the predicted scores, and the contrasts among its features."""
        if self.features is None or data is None:
            return None
        return self._design(data) @ self._weights

    def of(self, rows: np.ndarray, given: np.ndarray | None = None) -> list[np.ndarray]:
        """Each statistic of rows of the shape (..., columns). `given` broadcasts with them."""
        return [*np.moveaxis(rows, -1, 0), *(values for _, values in self._combined(rows, given))]

    def blame(self, deviances: np.ndarray, failing: np.ndarray) -> tuple[int, str]:
        """Which statistic to report, and what to ask. Any beyond `scales` come last in both.

        A fault that shows in a column is told of that column, and one feature of the data is named
        only if it stands out from the others.
        """

        def strongest(among: np.ndarray) -> int:
            return int(np.argmax(np.where(among, deviances, -1)))

        place = np.arange(failing.size)
        if (failing & (place < self.width)).any():
            return strongest(failing & (place < self.width)), ""
        at = strongest(failing | ~failing.any())
        if self.features is None or not failing[at]:
            return at, ""
        names = [scale.name for scale in self.scales] + [""] * (failing.size - len(self.scales))
        features = np.array([name.partition(_CROSSED)[2] for name in names])
        if features[at]:
            rivals = deviances[(features != "") & (features != features[at])]
            if deviances[at] > 2 * rivals.max(initial=0):
                return at, f"Is {features[at]} given its right weight?"
            plainer = failing & [not name.startswith("the product") for name in names]
            at = strongest(plainer) if plainer.any() else at
        return at, "Are the correlations between the parameters right?" * ("score" in names[at])

    def _design(self, data: Sequence[Any]) -> np.ndarray:
        assert self.features is not None
        return np.column_stack([np.ones(len(data)), self.features.scores(data)])

    def _fit(self, z: np.ndarray, data: Sequence[Any] | None) -> np.ndarray | None:
        if self.features is None or data is None:
            return None
        design = self._design(data)
        predict = _regression(design, z)
        # What a feature says beyond the predictions shows whether it is weighed rightly.
        chosen = np.arange(1, design.shape[1])[:_MOST_CONTRASTS]
        basis = np.column_stack([np.eye(design.shape[1], 1), predict[:, self.live[:_MOST_CROSSED]]])
        contrasts = np.eye(design.shape[1])[:, chosen]
        contrasts = contrasts - basis @ _regression(design @ basis, design[:, chosen])
        self._contrasted = [self.features.names[i - 1] for i in chosen]
        self._weights = np.column_stack([predict, contrasts])
        return design @ self._weights

    def _combined(
        self, rows: np.ndarray, given: np.ndarray | None
    ) -> Iterator[tuple[str, np.ndarray]]:
        if given is None and len(self.live) < 2:
            return
        names, live = self.names, self.live
        r = self.scores(rows) - (0 if given is None else given[..., : self.width])
        r /= self._spread
        if given is not None:
            for j in live:
                yield DISTANCE.format(names[j]), abs(r[..., j])
            for j in live[:_MOST_CROSSED]:
                yield (
                    f"the product of the residual of {names[j]} and its prediction",
                    r[..., j] * given[..., j],
                )
                for k, feature in enumerate(self._contrasted, self.width):
                    yield (
                        f"the product of the residuals of {names[j]}{_CROSSED}{feature}",
                        r[..., j] * given[..., k],
                    )
        if len(live) < 2:
            return
        pairs = (
            itertools.combinations(live, 2) if len(live) <= _ALL_PAIRS else itertools.pairwise(live)
        )
        for i, j in itertools.islice(pairs, _MOST_PAIRS):
            yield f"the sum of the scores of {names[i]} and {names[j]}", r[..., i] + r[..., j]
            yield (
                f"the difference of the scores of {names[i]} and {names[j]}",
                r[..., i] - r[..., j],
            )
        # Not by BLAS, in which equal rows may give unequal results and so lose a tie.
        white = np.einsum("...i,ij->...j", r[..., self._watched], self._white)
        yield "the score in the direction of least variance", white[..., 0]
        yield "the score in the direction of most variance", white[..., -1]
        yield "the squared distance of the scores from their centre", (white**2).sum(axis=-1)


def _regression(design: np.ndarray, values: np.ndarray) -> np.ndarray:
    gram = design.T @ design + _RIDGE * len(design) * np.eye(design.shape[1])
    return np.linalg.solve(gram, design.T @ values)
