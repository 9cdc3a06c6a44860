import pytest

from rngcheck.core.wording import percent


@pytest.mark.parametrize(
    ("share", "text"),
    [(0.0035, "0.35%"), (0.994, "99%"), (0.999, "99.9%"), (0.99996, "99.996%"), (1, "100%")],
)
def test_nearly_all_is_not_all(share, text):
    assert percent(share) == text
