import pytest
from one_check import finding


def test_randu_fails_with_its_relation():
    found = finding("spectral", "randu", 1_000)
    assert (found.verdict, found.details["relation"]) == ("fail", [9, -6, 1])
    assert found.details["spacing"] == pytest.approx(118**-0.5)
    assert "9 u[n] - 6 u[n+1] + u[n+2] is always a whole number" in found.message
    assert "15 planes" in found.message


@pytest.mark.parametrize(
    ("spec", "verdict"),
    [
        ("minstd", "note"),
        ("lcg", "note"),
        ("lcg(a=69069, c=1)", "note"),
        ("lcg(a=6364136223846793005, c=1, m=2**64)", "note"),
        ("lcg(a=25173, c=13849, m=2**16)", "fail"),
        ("lcg(a=2**32+1, c=1, m=2**64)", "fail"),
    ],
)
def test_only_a_coarse_lattice_fails(spec, verdict):
    assert finding("spectral", spec, 1_000).verdict == verdict
