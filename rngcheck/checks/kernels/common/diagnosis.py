"""Which of a kernel's failures stand, and what they come to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from rngcheck.adapters.chains.traits import Traits
from rngcheck.checks.aside import as_symptom
from rngcheck.checks.batteries import family
from rngcheck.checks.kernels.common.slips import from_traits
from rngcheck.core.records import Finding
from rngcheck.core.wording import plural
from rngcheck.targets.base import Target

_REMEMBERS = (
    "the runs do not keep the law, but the step remembers its earlier calls, and one that tunes "
    "itself or caches the last state need not keep it. Freeze the tuning, or put what it remembers "
    "in the state."
)


def reviewed(findings: list[Finding], traits: Traits, law: Target | None) -> list[Finding]:
    """The findings, with those set aside whose premise has failed."""
    if any(each.check == "states" and each.verdict == "fail" for each in findings):
        return [
            Finding(
                check=f.check, verdict="skipped", message="the runs broke off", question=f.question
            )
            if f.check != "states"
            else f
            for f in findings
        ]
    if any(map(_by_chance, findings)) and traits.remembers:
        doubt = {"doubt": _REMEMBERS}
        return [
            replace(f, verdict="skipped", details=doubt) if _by_chance(f) else f for f in findings
        ]
    if (tied := _together(findings, traits, law)) and traits.apart:
        # Each run alone may be right, and the other p-values count on their being independent.
        return [
            replace(f, verdict="skipped", details={}) if _by_chance(f) and f is not tied else f
            for f in findings
        ]
    flow = next((f for f in findings if f.check == "flow" and _by_chance(f)), None)
    if flow and not tied:
        return [as_symptom(f, flow) if _by_chance(f) and f is not flow else f for f in findings]
    return findings


def diagnosed(
    findings: Sequence[Finding], traits: Traits, law: Target | None, steps: int, of_ends: str
) -> str:
    """`of_ends` is what the target's own checks make of the failures among them."""
    failed = {each.check: each for each in findings if each.verdict == "fail"}
    if "states" in failed or not failed:
        return ""
    after = f"after {plural(steps, 'step')} from exact starts"
    if exact := [each for each in failed.values() if each.p_value is None]:
        return f"{after}, {exact[0].message}"
    if tied := _together(findings, traits, law):
        why = "Do they share a random number?"
        if not traits.apart:
            why += " Or does each walker move by others that have moved by it in the same step?"
        seen = tied.message.partition("). ")[0].removesuffix(").")
        return f"runs that start independent do not stay so: {seen}). {why}"
    movement = next((each.details for each in findings if each.check == "movement"), {})
    slip = (from_traits(traits, movement["moving"]) or movement.get("slip", "")) if movement else ""
    if "flow" in failed:
        kept = "target" if law else "posterior"
        return f"the kernel does not keep the {kept}: {failed['flow'].message} {slip}".strip()
    return f"{after}, {of_ends or next(iter(failed.values())).message} {slip}".strip()


def _together(findings: Sequence[Finding], traits: Traits, law: Target | None) -> Finding | None:
    """A failure that shows the runs to depend on each other, if that is the fault.

    Walkers with a wrong law drag each other along, so there it must be the strongest of all.
    """
    of_order = {kind.name for kind in (family(law.family).CHECKS if law else ()) if kind.of_order}
    failed = sorted(
        filter(_by_chance, findings), key=lambda f: (f.p_value, f.check not in of_order)
    )
    return next((f for f in failed[: None if traits.apart else 1] if f.check in of_order), None)


def _by_chance(finding: Finding) -> bool:
    """Whether it is a failure that rests on the runs being exact draws."""
    return finding.verdict == "fail" and finding.p_value is not None
