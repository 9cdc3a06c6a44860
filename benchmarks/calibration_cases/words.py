"""Sound generators, read for just long enough that every check on words runs."""

import numpy as np

from rngcheck.engine.one_subject import run_subject
from rngcheck.inputs.input import Input
from rngcheck.subjects.generator import GeneratorSubject
from rngcheck.subjects.options import Options
from rngcheck.subjects.word_data import WordDataSubject

WORDS = 2**13


def generator(seed):
    options = Options(battery="quick", draws=WORDS, seed=seed)
    return run_subject(GeneratorSubject(name="sfc64", generator="sfc64", options=options))


def floats(seed):
    data = Input(np.random.default_rng(seed).random(WORDS, np.float32))
    options = Options(battery="quick", seed=seed)
    return run_subject(WordDataSubject(name="float32", input=data, options=options))


def narrow(seed):
    """Words so narrow that many come up twice."""
    data = Input(np.random.default_rng(seed).integers(2**17, size=2 * WORDS))
    options = Options(battery="quick", seed=seed, checks=("twins",))
    return run_subject(WordDataSubject(name="17 bits", input=data, options=options))


def folds(seed):
    """The checks that read narrow outputs as they are, at each width in turn."""
    bits = (8, 16, 32, 64)[seed % 4]
    data = Input(
        np.random.default_rng(seed).integers(2**bits, size=2**20 // bits, dtype=f"u{bits // 8}")
    )
    options = Options(seed=seed, checks=("packed-bits", "value-gaps", "weight-signs", "stickiness"))
    return run_subject(WordDataSubject(name="folds", input=data, options=options))


CASES = {
    "a 64-bit generator": generator,
    "a generator's 24-bit floats": floats,
    "17-bit words": narrow,
    "outputs of 8 to 64 bits": folds,
}
