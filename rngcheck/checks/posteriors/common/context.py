"""What the checks on a fitting routine share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.adapters.chains.model import Simulator
from rngcheck.checks.base import lazy
from rngcheck.checks.calls import Calls, Context, Setting
from rngcheck.checks.posteriors.common.correlation import allowance, effective_draws
from rngcheck.checks.states.scale import rounding
from rngcheck.checks.states.statistics import DISTANCE, Statistics
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import at_least, count
from rngcheck.numerics.precision import Precision

_FEW_DRAWS = 16


@dataclass(frozen=True, kw_only=True)
class PosteriorSetting(Setting):
    """`pilot` holds rows from the prior, and `data` what each made."""

    simulator: Simulator
    data: Sequence[Any]
    shared_error: float
    """How far the CDF of every fit's draws may be off in the same way."""


@dataclass(frozen=True, kw_only=True)
class PosteriorCalls(Calls):
    """For each fit that gave draws: the true parameters in `values`, the data, and its draws."""

    data: Sequence[Any]
    draws: Sequence[np.ndarray]
    likelihoods: Sequence[np.ndarray]
    """Of the true parameters and then of some draws, if there is a log-likelihood."""
    faults: tuple[str, ...]


class Posteriors(Context):
    honours = ("tolerance",)
    power_key = "detectable_rank_error"
    setting: PosteriorSetting

    def __init__(self, setting: PosteriorSetting) -> None:
        super().__init__(setting)
        layout, pilot = setting.simulator.layout, setting.pilot
        precisions = [(setting.stated or Precision()).coarsest(each) for each in layout.precisions]
        errors = rounding(pilot, precisions, layout.whole)
        self.statistics = Statistics(layout.names, pilot, errors, setting.data)
        self.names = [scale.name for scale in self.statistics.scales]
        self.names += ["the log-likelihood"] * bool(setting.simulator.log_likelihood)
        self.continuous = continuous(pilot)
        blur = max(each.usual_blur for each in self.statistics.columns)
        self.allowed = setting.tolerance + setting.shared_error + blur
        """The error in any probability that is no fault."""

    def view(self, calls: Calls) -> Block:
        assert isinstance(calls, PosteriorCalls)
        return Block(self, calls)

    def sensitivity(self, draws: int, findings: Sequence[Finding]) -> tuple[str, dict[str, Any]]:
        found = {each.check: each.details for each in findings if each.details.get("exposed")}
        if "rank-ecdf" not in found:
            return "", {}
        error, size = found["rank-ecdf"]["exposed"], found["rank-ecdf"]["effective_draws"]
        normal = []
        if "rank-bias" in found:
            normal.append(
                f"a bias of {at_least(found['rank-bias']['exposed'])} standard deviations"
            )
        if "rank-spread" in found:
            narrow, wide = found["rank-spread"]["exposed"]
            normal.append(f"a spread under {narrow:.2f} or over {wide:.2f} times the right one")
        sentence = (
            f"{draws:,} fits would have exposed an error of {at_least(error)} in the CDF of a "
            "parameter's ranks, over all the data that the prior makes"
            + f": in a normal posterior, {', or '.join(normal)}"
            * bool(normal)
            + f". The verdict assumes that a fit's effective size is about {count(round(size))}, "
            "as measured."
        )
        if error > 0.5 and size < _FEW_DRAWS:
            self.doubt = (
                f"a fit's draws are worth only about {size:.2g} independent ones, too few to rank "
                "the true value among. Ask for more by fit_draws, or tune the sampler."
            )
        elif error > 0.5:
            self.doubt = (
                f"{draws:,} fits could not have shown even a gross error. Ask for more by draws."
            )
        return sentence, {self.power_key: error}

    def diagnose(self, findings: Sequence[Finding]) -> str:
        failed = [each for each in findings if each.verdict == "fail"]
        if not failed or failed[0].check == "fits":
            return ""
        worst = max(
            failed,
            key=lambda f: (f.details["parameter"], not f.details.get("vague"), f.statistic or 0),
        )
        if ignoring := worst.details.get("ignoring"):
            return (
                f"the fit ignores the data: its draws of {', '.join(ignoring[:4])} are the same "
                f"whatever the data are. As a result, {worst.message}"
            )
        if (distant := self.distant(worst.details["of"])) and "upward" in worst.details:
            verdict = "too wide" if worst.details["upward"] else "too narrow, or overconfident"
            return f"the posterior of {distant} is {verdict}: {worst.message}"
        return worst.message

    def distant(self, statistic: str) -> str:
        """The parameter whose distance from what the data suggest this statistic is, if any."""
        return next((n for n in self.statistics.names if statistic == DISTANCE.format(n)), "")


def continuous(rows: np.ndarray) -> np.ndarray:
    """Which columns of these exact draws have no atoms."""
    ordered = np.sort(rows, axis=0)
    return (ordered[1:] == ordered[:-1]).mean(axis=0) < 0.01


class Block:
    def __init__(self, context: Posteriors, calls: PosteriorCalls) -> None:
        self.context, self.calls = context, calls
        self.index, self.size = calls.index, len(calls.values) + len(calls.faults)

    @lazy
    def ranks(self) -> np.ndarray:
        """For each statistic and fit, the true value's place among the draws, from 0 to 1."""
        context, calls = self.context, self.calls
        rng, statistics = context.setting.rng(2**20 + self.index), context.statistics
        ranks = np.empty((len(context.names), len(calls.values)))
        given = statistics.given(calls.data) if calls.data else None
        for fits, draws in self._groups:
            assert given is not None
            rows = np.concatenate([calls.values[fits, None], draws], axis=1)
            series = statistics.of(rows, given[fits, None])
            if calls.likelihoods:
                series.append(np.array([calls.likelihoods[i] for i in fits]))
            for i, x in enumerate(series):
                below, tied = (x < x[:, :1]).sum(axis=1), (x == x[:, :1]).sum(axis=1)
                ranks[i, fits] = (below + rng.random(fits.size) * tied) / x.shape[1]
        return ranks

    @lazy
    def summary(self) -> Tally:
        context, calls = self.context, self.calls
        allowances, centres = np.zeros(len(context.names)), np.zeros((3, context.statistics.width))
        inverse_sizes = 0.0
        for fits, draws in self._groups:
            sizes = effective_draws(calls.values[fits], draws, context.continuous)
            inverse_sizes += (1 / sizes).sum()
            allowances += allowance(sizes).sum()
            scores = context.statistics.scores(draws)
            means, noise = scores.mean(axis=1), scores.var(axis=1) / sizes[:, None]
            centres += np.array([means, means**2, noise]).sum(axis=1)
        sums = {"sums": self.ranks.sum(axis=1), "allowances": allowances, "centres": centres}
        return sums | {"fits": len(calls.values), "inverse_sizes": inverse_sizes}

    @lazy
    def _groups(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """The fits that gave the same number of draws, with those draws."""
        lengths = np.array([len(each) for each in self.calls.draws])
        groups = [np.flatnonzero(lengths == length) for length in np.unique(lengths)]
        return [(fits, np.array([self.calls.draws[i] for i in fits.tolist()])) for fits in groups]
