"""Calibration cases that prepare their checks once for many seeds, since that takes most time."""

import functools
from types import SimpleNamespace

from rngcheck.checks.calls import Calls
from rngcheck.engine.panel import Panel
from rngcheck.subjects.options import Options
from rngcheck.subjects.sampler import SamplerSubject

DRAWS = 512
SEEDS_A_PILOT = 200


def case(checks, sampler, **law):
    """For each seed, the findings of these checks on a block of draws of that seed's own."""

    @functools.lru_cache(maxsize=1)
    def prepared(seed):
        options = Options(seed=seed, draws=DRAWS, checks=checks)
        plan = SamplerSubject(name="sound", options=options, sampler=sampler, **law).open()
        return plan, Panel(plan, options)

    def audit(seed):
        plan, panel = prepared(seed // SEEDS_A_PILOT)
        calls = Calls(index=seed, start=0, values=plan.bench.draw(DRAWS, 1000 + seed))
        return SimpleNamespace(findings=panel.judge(panel.observe(plan.context.view(calls))))

    return audit
