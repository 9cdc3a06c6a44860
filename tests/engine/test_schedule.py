from hypothesis import given
from hypothesis import strategies as st

from rngcheck.subjects.common.sizes import Blocks, call_sizes


@given(st.integers(1, 2**26), st.sampled_from([1, 4, 64]))
def test_blocks_cover_the_draws_exactly(draws, cost):
    layout = Blocks(cost)
    sizes = [layout.size(index, draws) for index in range(layout.count(draws))]
    assert sum(sizes) == draws
    assert min(sizes) > 0


@given(st.integers(1, 2**20), st.integers(0, 40))
def test_calls_cover_a_block_exactly(n, index):
    sizes = call_sizes(n, index)
    assert sum(sizes) == n
    assert min(sizes) > 0


def test_the_first_block_has_calls_of_one_and_of_odd_and_even_sizes():
    assert {1, 2, 3, 8, 1001} <= set(call_sizes(2**18, 0))
