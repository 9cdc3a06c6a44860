"""Tells a column's precision from what was stated, from its dtype and from its digits."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rngcheck.numerics.precision import (
    BFLOAT16,
    FLOAT16,
    FLOAT32,
    FLOAT64,
    TYPES,
    FloatType,
    Precision,
)

# Fewer distinct values than this could all be numbers of a narrower type by chance or by design.
_ENOUGH = 16
_SAMPLE = 2000
# C's %g writes whole numbers in full up to this many digits, and rounds longer ones.
_DEFAULT_DIGITS = 6
_R_DIGITS = 7
_CELL = re.compile(r"[-+]?(\d*)\.?(\d*)(?:[eEdD]([-+]?\d+))?")


def find_precision(
    values: np.ndarray,
    *,
    stated: Precision | None = None,
    data: bool = False,
    text: bool = False,
    cells: Sequence[str] = (),
    whole: bool = False,
    quartiles: Sequence[float] | None = None,
) -> Precision:
    """The precision of one column, from its first values.

    A sampler that rounds its draws is at fault, so decimal rounding is looked for only in `data`.
    If that was `text`, `cells` holds some of it as it was written. `whole` says that the law is on
    the integers. A guess that would blur the law's three `quartiles` together is not believed.
    """
    own = TYPES.get(values.dtype.name, FLOAT64)
    finite = values[np.isfinite(values) & (values != 0)].astype(float)
    x = np.unique(abs(finite))
    x = x[np.linspace(0, x.size - 1, min(x.size, _SAMPLE)).astype(int)]
    found = Precision(own).coarsest(stated)
    places = np.zeros(x.size)
    if stated and stated.printed:
        found = replace(found, decimals=stated.decimals, digits=stated.digits)
        places = found.last_digit(x)
    elif (text or (data and not whole and own == FLOAT64)) and (form := _shortest(x)):
        decimals, digits, places = form
        exponents, written, _ = _written(cells)
        if whole:
            digits = max(digits, written, 1 if exponents and cells else _DEFAULT_DIGITS)
        if text and (exponents or not whole):
            decimals, digits = _coarsest_form(x, places, decimals, digits)
        if text and digits > _R_DIGITS and _as_r_prints(finite, x, places):
            digits = _R_DIGITS
        guess = replace(found, decimals=decimals, digits=digits, guessed=True)
        if whole or quartiles is None or not _blurs(guess, quartiles):
            found = guess
        elif text:
            found = _as_written(guess, cells)
            places = found.last_digit(x)
    elif text and not x.size and not whole:
        found = _as_written(replace(found, decimals=0, guessed=True), cells)
    if found.type != FLOAT64 or whole or (values.dtype.kind != "f" and not text):
        return found
    return _with_type(found, x, places * found.printed, text)


def narrower_type(values: np.ndarray, than: FloatType) -> FloatType | None:
    """The narrowest type that holds all of these values, if they are enough to tell."""
    x = np.unique(abs(values[np.isfinite(values)].astype(float)))
    for kind in (BFLOAT16, FLOAT16, FLOAT32):
        # Small whole numbers are in every type.
        telling = (x != np.rint(x)) | (x > 2.0**kind.bits)
        if kind.bits < than.bits and telling.sum() >= _ENOUGH and (kind.nearest(x) == x).all():
            return kind
    return None


def _shortest(x: np.ndarray) -> tuple[int, int, np.ndarray] | None:
    """The most decimals and digits that any value needs, if few enough, and each one's last."""
    if not x.size:
        return None
    # At 15 digits, arithmetic on a rounded value leaves no trace; the shortest form sees up to 16.
    for write, most in (("{:.14e}".format, 14), (np.format_float_scientific, 16)):
        # A few values are enough to rule a form out.
        for some in (x[:: 1 + x.size // 64], x):
            forms = [write(value).split("e") for value in some.tolist()]
            digits = np.array([len(mantissa.replace(".", "").rstrip("0")) for mantissa, _ in forms])
            if digits.max() > most:
                break
        else:
            decimals = digits - 1 - np.array([int(exponent) for _, exponent in forms])
            return max(0, int(decimals.max())), int(digits.max()), 10.0**-decimals
    return None


def _coarsest_form(
    x: np.ndarray, places: np.ndarray, decimals: int, digits: int
) -> tuple[int, int]:
    """Lower the decimals and digits to those of the coarsest form that the text was printed in.

    NumPy, pandas and awk each write some values in a finer form than the rest. In one form, a tenth
    as many values end at each place as at the next finer one. So far more than that show another.
    """
    # The shortest form of a narrow type has as many digits as each value needs.
    kinds = [kind for kind in (BFLOAT16, FLOAT16, FLOAT32) if _proves(kind, x, places)]
    told = places > 20 * kinds[0].spacing(x) if kinds else np.ones(x.size, bool)
    decade, place = np.floor(np.log10(x)).astype(int), np.rint(np.log10(places)).astype(int)
    ending = Counter(zip(decade.tolist(), place.tolist(), strict=True))
    for d, p in sorted(set(zip(decade[told].tolist(), place[told].tolist(), strict=True))):
        if ending[d, p] >= _ENOUGH + 0.3 * ending[d, p - 1] and p > max(-decimals, d + 1 - digits):
            decimals, digits = (-p, digits) if p <= 0 else (decimals, d + 1 - p)
    return decimals, digits


def _as_r_prints(values: np.ndarray, x: np.ndarray, places: np.ndarray) -> bool:
    """R prints seven digits, or the whole of a large number where that is no longer.

    So 100000123 keeps all its digits and 100000012 becomes 1e+08, which then stands out.
    """
    seven = Precision(digits=_R_DIGITS)
    if ((places < 1) & (places < 0.99 * seven.last_digit(x))).any():
        return False
    large, counts = np.unique(values[abs(values) >= 10**_R_DIGITS], return_counts=True)
    short = large % seven.last_digit(large) == 0
    return bool(counts[short].max(initial=0) > 2 * counts[~short].max(initial=0) + 2)


def _blurs(precision: Precision, quartiles: Sequence[float]) -> bool:
    """Whether one last digit spans so much of the law that no CDF error could be seen."""
    lower, median, upper = quartiles
    return bool(precision.last_digit(median) > 0.8 * (upper - lower) > 0)


def _written(cells: Sequence[str]) -> tuple[bool, int, int]:
    """Whether any cell has an exponent, and the most digits and decimals that were written.

    Trailing zeros count. Where the text is not known, the most doubtful answer is given.
    """
    forms = [form for cell in cells if (form := _CELL.fullmatch(cell.strip())) and form[0]]
    if not forms:
        return True, 1, 0
    digits = max(len((form[1] + form[2]).lstrip("0")) for form in forms)
    decimals = max(len(form[2]) - int(form[3] or 0) for form in forms)
    return any(form[3] for form in forms), max(digits, 1), min(max(decimals, 0), 300)


def _as_written(guess: Precision, cells: Sequence[str]) -> Precision:
    """The guess, refined by the zeros that the text spells out."""
    _, digits, decimals = _written(cells)
    return replace(
        guess,
        decimals=max(guess.decimals or 0, decimals),
        digits=max(guess.digits or 1, digits),
    )


def _with_type(found: Precision, x: np.ndarray, places: np.ndarray, text: bool) -> Precision:
    """Add the type that the values prove. Printed ones are single unless they prove otherwise."""
    kinds = (BFLOAT16, FLOAT16, FLOAT32) if text else (FLOAT32,)
    kind = next((each for each in kinds if _proves(each, x, places)), None)
    if kind is None and (text or found.printed) and _fits(FLOAT32, x, places):
        kind = FLOAT32
    return found if kind is None else replace(found, type=kind, widened=True)


def _fits(kind: FloatType, x: np.ndarray, places: np.ndarray) -> bool:
    """Whether each value is a number of that type, to its last digit."""
    return bool((abs(kind.nearest(x) - x) <= 0.51 * places + np.spacing(x)).all())


def _proves(kind: FloatType, x: np.ndarray, places: np.ndarray) -> bool:
    """Whether they fit the type, and enough of them have the digits to show it."""
    telling = (places < 0.7 * kind.spacing(x)).sum()
    return _fits(kind, x, places) and telling >= _ENOUGH * (1 + bool(places.any()))
