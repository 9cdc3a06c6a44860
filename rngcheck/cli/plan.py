"""`rngcheck plan`: how many draws an estimate or an audit needs."""

from typing import Annotated

import typer

# The audit's finest cell holds 2^-16 of the law, so much smaller errors are not promised.
LEAST_CDF_ERROR = 1e-4


def plan(
    error: Annotated[str, typer.Option(metavar="E", help="The error allowed, as in 0.005.")],
    alpha: Annotated[
        str, typer.Option(metavar="A", help="The risk of a greater error, or of a false alarm.")
    ] = "0.05",
    p: Annotated[
        str, typer.Option("--p", metavar="P", help="The probability, if it is roughly known.")
    ] = "0.5",
) -> None:
    """Say how many draws an estimate or an audit needs."""
    from rngcheck.core.specs import parse_value
    from rngcheck.montecarlo import draws_needed
    from rngcheck.numerics.power import MISS, draws_to_detect

    size, risk, share = map(parse_value, (error, alpha, p))
    normal, chebyshev = (draws_needed(size, risk, share, way) for way in ("normal", "chebyshev"))
    print(f"To estimate a probability near {share:g} to within {size:g}, at a risk of {risk:g}:")
    print(f"  {normal:,} draws by the normal approximation")
    print(f"  {chebyshev:,} draws by Chebyshev's inequality")
    print(f"To expose a CDF error of {size:g} in {1 - MISS:.1%} of audits, at alpha = {risk:g}:")
    if size < LEAST_CDF_ERROR:
        print(f"  no number of draws is sure to: the least such error is {LEAST_CDF_ERROR:g}")
    else:
        draws = draws_to_detect(size, risk)
        print(f"  {draws:,} draws (rngcheck audit --draws {draws} --alpha {risk:g})")
