import copy
import functools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rngcheck.checks.tally import First, Greatest, Least, merge

numbers = st.integers(-100, 100)
tallies = st.fixed_dictionaries(
    {},
    optional={
        "n": numbers,
        "least": numbers.map(Least),
        "greatest": numbers.map(Greatest),
        "first": st.lists(numbers, max_size=3).map(lambda items: First(tuple(items), 3)),
        "nested": st.dictionaries(st.sampled_from("abc"), numbers),
    },
)


@given(st.lists(tallies, min_size=2, max_size=6), st.data())
def test_the_total_does_not_depend_on_the_grouping(parts, data):
    cut = data.draw(st.integers(1, len(parts) - 1))
    halves = (functools.reduce(merge, half) for half in (parts[:cut], parts[cut:]))
    assert merge(*halves) == functools.reduce(merge, parts)


@given(tallies, tallies)
def test_merging_changes_neither_tally(first, second):
    before = copy.deepcopy((first, second))
    merge(first, second)
    assert (first, second) == before


def test_each_kind_of_value_adds_in_its_own_way():
    counts = np.array([1, 2])
    first = {"counts": counts, "least": Least(3), "greatest": Greatest(3), "first": First((1,), 2)}
    second = {
        "counts": counts,
        "least": Least(5),
        "greatest": Greatest(5),
        "first": First((2, 3), 2),
    }
    total = merge(first, second)
    assert total.pop("counts").tolist() == [2, 4]
    assert counts.tolist() == [1, 2]
    assert total == {"least": Least(3), "greatest": Greatest(5), "first": First((1, 2), 2)}
