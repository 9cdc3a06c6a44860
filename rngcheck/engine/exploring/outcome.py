"""An exploration's one result, from all its audits."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Any

from rngcheck.core.errors import InputError
from rngcheck.core.records import Finding, SubjectResult
from rngcheck.core.wording import at_least, plural
from rngcheck.engine.exploring.looks import Looks, Seen
from rngcheck.engine.exploring.maps import draw_maps
from rngcheck.engine.exploring.regions import Region, describe, worse_within
from rngcheck.engine.verdict import undecided
from rngcheck.subjects.base import Card
from rngcheck.subjects.common.naming import label
from rngcheck.subjects.exploring.switches import Switch

CHECK = "explore"
_QUESTION = "Is the sampler right at every point that was tried?"


def conclude(
    looks: Looks, card: Card, home: Seen, regions: list[Region], switches: list[Switch]
) -> SubjectResult:
    """Fail on any region; pass if a point passed and none is in doubt."""
    listed = [seen for seen in looks.seen.values() if seen.verdict != "outside"]
    passed = looks.having("pass")
    if not any(seen.result for seen in listed):
        raise InputError(
            f"no point could be judged. At {looks.space.words(home.parameters)}, {home.reason}"
        )
    maps = draw_maps(looks.space, listed, switches, [region.parameters for region in regions])
    details: dict[str, Any] = {
        "explored": [_entry(seen) for seen in listed],
        "switches": [{"below": each.below, "above": each.above} for each in switches],
    }
    summary = _finding("pass", _summary(looks, listed, switches), plots=maps)
    result = replace(
        undecided(looks.exploration, card, ""),
        draws=looks.draws,
        # At a pole such as p = 0, a sampler may leave its rng alone.
        reproducible=any(seen.result.reproducible for seen in listed if seen.result),
        details=details,
    )
    if regions:
        return _failed(looks, result, regions, summary)
    findings = (*(home.result.findings if home.result else ()), summary)
    findings = tuple(replace(each, plots=()) if each is not summary else each for each in findings)
    result = replace(result, findings=findings)
    if unconfirmed := looks.having("fail"):
        where = looks.space.words(unconfirmed[0].parameters)
        doubt = f"it failed at {where}, but not again on fresh draws. Use a larger battery."
    elif not passed:
        doubt = f"no point could be judged. At {looks.space.words(home.parameters)}, {home.reason}"
    elif stalled := next((seen for seen in listed if seen.died), None):
        doubt = (
            f"the search was cut short at {looks.space.words(stalled.parameters)}, where "
            f"{stalled.reason} Or explore a narrower range."
        )
    else:
        sensitivity, figures = _power(passed)
        return replace(result, verdict="pass", sensitivity=sensitivity, details=figures | details)
    return replace(result, diagnosis=doubt)


def _failed(
    looks: Looks, result: SubjectResult, regions: list[Region], summary: Finding
) -> SubjectResult:
    entries, findings = [], list[Finding]()
    for region in regions:
        audit, where = region.failure.result, describe(looks, region)
        assert audit is not None
        repeat = _repeat(looks, region)
        entries.append(
            {
                "parameters": region.parameters,
                "where": where,
                "diagnosis": audit.diagnosis,
                "reproduce": repeat,
            }
        )
        there = looks.space.words(region.parameters)
        message = f"{where}. {'There,' if there in where else f'At {there}:'} {audit.diagnosis}"
        if worse := worse_within(looks, region):
            message += f" Further out, at {looks.space.words(worse.parameters)}: {worse.reason}"
        if findings:
            message += f" Repeat: {repeat}"
        findings.append(_finding("fail", message, plots=() if findings else summary.plots))
    first = regions[0].failure.result
    assert first is not None
    details = {"failing": regions[0].parameters, "search": result.reproduce, "regions": entries}
    return replace(
        result,
        verdict="fail",
        diagnosis=findings[0].message,
        reproduce=_repeat(looks, regions[0]),
        blame=first.blame,
        findings=(*findings, *first.failures, replace(summary, check="points", plots=())),
        details=details | result.details,
    )


def _repeat(looks: Looks, region: Region) -> str:
    """A call from Python has no spec to carry the parameters, so they are spelled out."""
    audit = region.failure.result
    assert audit is not None
    given = ", ".join(f"{name}={value!r}" for name, value in region.parameters.items())
    sampler = f"functools.partial({label(looks.exploration.sampler)}, {given})"
    law = "reference=..." if looks.exploration.reference is not None else repr(audit.target)
    return audit.reproduce.replace("audit(...", f"audit({sampler}, {law}", 1)


def _finding(verdict: Any, message: str, plots: Any) -> Finding:
    return Finding(
        check=CHECK, verdict=verdict, message=message, question=_QUESTION, plots=tuple(plots)
    )


def _entry(seen: Seen) -> dict[str, Any]:
    entry = {"parameters": seen.parameters, "verdict": seen.verdict, "draws": seen.draws}
    return entry | ({"reason": seen.reason} if seen.reason else {})


def _summary(looks: Looks, listed: list[Seen], switches: list[Switch]) -> str:
    space, counts = looks.space, Counter(seen.verdict for seen in listed)
    text = f"{counts['pass']:,} of {plural(len(listed), 'point')} passed"
    for verdict, words in (("inconclusive", "could not be judged"), ("refused", "refused")):
        if among := looks.having(verdict):
            nearest = min(among, key=lambda seen: space.distance(seen.parameters))
            text += f". {len(among):,} {words}, as at {space.words(nearest.parameters)}: "
            text += nearest.reason.partition(". ")[0].rstrip(".")
    if any(seen.died for seen in listed):
        text += ". Points further out than a hang or a crash were not tried"
    if switches:
        on_home = [s for s in switches if s.above | {s.name: space.home[s.name]} == space.home]
        places = [space.words(s.edge, [a for a in space.axes if a.name == s.name]) for s in on_home]
        places = places or [space.words(switch.edge) for switch in switches]
        text += f". The method changes at {'; '.join(list(dict.fromkeys(places))[:4])}"
    return text


def _power(passed: list[Seen]) -> tuple[str, dict[str, float]]:
    results = [seen.result for seen in passed if seen.result]
    draws = min(result.draws for result in results)
    text = f"{plural(len(passed), 'point')} passed, on {plural(draws, 'draw')} or more each"
    errors = sorted(result.details.get("detectable_cdf_error", 2.0) for result in results)
    between = "A fault between the points may be missed."
    if errors[-1] > 1:
        return f"{text}. {between}", {}
    text += f". A CDF error of {at_least(errors[-1])} would have been exposed at any of them"
    if errors[len(errors) // 2] < errors[-1] / 2:
        text += f", and one of {at_least(errors[len(errors) // 2])} at half of them"
    return f"{text}. {between}", {"detectable_cdf_error": errors[-1]}
