"""What the checks on vectors share."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from rngcheck.checks.base import lazy
from rngcheck.checks.calls import Calls, Context, Setting
from rngcheck.checks.rows import column_precisions, is_sorted, likely_bug, quartiles_of, set_aside
from rngcheck.checks.vectors.common.lookalikes import lookalike
from rngcheck.core.errors import InputError
from rngcheck.core.records import Finding
from rngcheck.core.wording import at_least, percent
from rngcheck.numerics.power import exposed_error
from rngcheck.numerics.precision import Precision
from rngcheck.targets.vectors.base import VectorLaw
from rngcheck.targets.vectors.columns import Independent
from rngcheck.targets.vectors.readings import Reading
from rngcheck.targets.vectors.rows import Rows
from rngcheck.targets.vectors.rulers import COARSE, Ruler

_FINEST = 2**16
# The least share of alpha that the margins' largest gaps get, all columns together.
_GAP_SHARE = 0.03
_JOINT = ("dependence", "conditionals", "projections", "joint-cells")


class Vectors(Context):
    honours = ("tolerance", "support")

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.separate = isinstance(setting.target, Independent)
        if setting.tolerance and not self.separate:
            raise InputError(
                f"tolerance does not apply to {setting.target.name}: an error in each column's CDF "
                "does not bound that of the joint law. Leave it out, or use independent(...)."
            )
        columns = setting.pilot.reshape(len(setting.pilot), setting.target.d).T
        self.in_order = setting.bench is not None or not is_sorted(columns)
        # A cell is then a twentieth of the CDF error that the draws can expose.
        cells = 2 ** math.ceil(math.log2(4 * math.sqrt(setting.draws or 2**22)))
        self.cells = min(max(cells, COARSE), _FINEST)
        with np.errstate(all="ignore"):
            self.target: VectorLaw = setting.target.fitted(setting.pilot, self.cells)
            self.precisions = self._precisions(columns)
            self.pilot = self.view(Calls(index=0, start=0, values=setting.pilot))

    @classmethod
    def draws_to_detect(cls, error: float, alpha: float, target: Any) -> int:
        margin = exposed_error(1, alpha * _GAP_SHARE / target.d)
        return max(1024, math.ceil((margin / max(0.88 * error - 2 / _FINEST, error / 2)) ** 2))

    def view(self, calls: Calls) -> Block:
        return Block(self, calls)

    def doubt_of(self, ruler: Ruler) -> float:
        """How far the CDF of a correct reading may be from the ruler's."""
        return ruler.error + self.pilot.rows.eps + self.setting.tolerance

    def sensitivity(self, draws: int, findings: Sequence[Finding]) -> tuple[str, dict[str, Any]]:
        power = next((f.details["power"] for f in findings if "power" in f.details), None)
        if power is None:
            return "", {}
        error, hidden = min(1.0, power["sampling"] + power["hidden"]), power["hidden"]
        text = (
            f"{draws:,} draws would have exposed a CDF error of {at_least(error)} "
            f"in {self.target.watched}"
        )
        if hidden > error / 5:
            cause = "the tolerance" if self.setting.tolerance else "the target's own error"
            text += f", of which {hidden:.2g} is allowed for rounding and {cause}"
        if power["lumped"] > error:
            text += (
                f". Up to {percent(power['lumped'])} of a column's law cannot be told from one "
                "value in this precision, and is taken to lie there"
            )
        return f"{text}.", {"detectable_cdf_error": error}

    def review(self, findings: list[Finding]) -> list[Finding]:
        # Readings that mix the columns go wrong when one column does.
        effects = [] if self.separate else [*_JOINT]
        if any(each.details.get("constant") for each in findings):
            effects += ["columns", "radius", "density-map", "repeated-vectors"]
        return set_aside(findings, "margins", effects)

    def diagnose(self, findings: Sequence[Finding]) -> str:
        failures = [finding for finding in findings if finding.verdict == "fail"]
        if constant := next((f.message for f in failures if f.details.get("constant")), ""):
            return constant
        with np.errstate(all="ignore"):
            bug = lookalike(self.setting, self.target, self.precisions) if failures else ""
        if not bug:
            return likely_bug(findings)
        seen = failures[0].message.removesuffix(failures[0].details.get("likely_bug", "")).strip()
        return f"{seen} The draws match a known bug. {bug}"

    def _precisions(self, columns: np.ndarray) -> list[Precision]:
        target, setting = self.target, self.setting
        quartiles = [
            quartiles_of(x) if ruler is None else ruler.quantile([0.25, 0.5, 0.75]).tolist()
            for j, x in enumerate(columns)
            for ruler in [target.margin(j, Precision())]
        ]
        whole = [target.whole(j) for j in range(target.d)]
        found = column_precisions(setting, columns, quartiles, whole)
        return [target.settled(j, found[j], x, setting.printed) for j, x in enumerate(columns)]


class Block:
    def __init__(self, context: Vectors, calls: Calls) -> None:
        self.context, self.calls = context, calls
        self.index, self.size = calls.index, len(calls.values)
        self.rows = Rows(calls.values, context.precisions)

    def joint(self, readings: Iterable[Reading]) -> Iterator[Reading]:
        """Readings that mix the columns, and so are not known where one of those overflowed."""
        unknown = self.rows.overflowed & (not self.context.separate)
        return (reading.unknown_in(unknown) for reading in readings)

    @lazy
    def coordinates(self) -> list[Reading]:
        """Readings that should be independent."""
        context = self.context
        rng = context.setting.rng(2**20 + self.index)
        with np.errstate(all="ignore"):
            return list(self.joint(context.target.coordinates(self.rows, rng)))

    @lazy
    def cells(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """The first and the last cell of its ruler in which each coordinate may lie."""
        return [reading.cells() for reading in self.coordinates]
