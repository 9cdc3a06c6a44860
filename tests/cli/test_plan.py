import pytest

from rngcheck import InputError
from rngcheck.cli.plan import plan
from rngcheck.numerics.power import draws_to_detect


def test_it_gives_the_textbook_figures_and_the_audits(capsys):
    plan("0.005", "1/20")
    shown = capsys.readouterr().out
    assert "38,415 draws by the normal approximation" in shown
    assert "200,000 draws by Chebyshev" in shown
    assert "in 99.9% of audits" in shown
    assert f"--draws {draws_to_detect(0.005, 0.05)} --alpha 0.05" in shown


def test_a_known_probability_needs_fewer_draws(capsys):
    plan("0.005", "0.05", "0.1")
    assert "72,000 draws by Chebyshev" in capsys.readouterr().out


def test_it_promises_no_audit_finer_than_the_cells(capsys):
    plan("1e-6")
    assert "no number of draws is sure to" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["0"], "error must"), (["0.1", "5"], "alpha must"), (["0.1", "0.05", "1"], "p must")],
)
def test_values_out_of_range_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        plan(*arguments)
