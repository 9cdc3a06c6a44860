"""Run one check on a generator, or on an array of its outputs."""

import numpy as np

from rngcheck.engine.one_subject import run_subject
from rngcheck.inputs.input import Input
from rngcheck.subjects.generator import GeneratorSubject
from rngcheck.subjects.options import Options
from rngcheck.subjects.word_data import WordDataSubject


def finding(check, what, draws=None, seed=0):
    options = Options(checks=(check,), draws=draws, seed=seed, battery="quick")
    if isinstance(what, np.ndarray):
        subject = WordDataSubject(name="data", options=options, input=Input(data=what))
    else:
        subject = GeneratorSubject(name="generator", options=options, generator=what)
    (only,) = run_subject(subject).findings
    assert only.check == check, only.message
    return only
