"""The kinds of rng that need no optional library, and what else a call is fitted to."""

import copy
import itertools
import random
import time

import numpy as np
import pytest
from verdicts import assert_fails, assert_passes, audited

from rngcheck import InputError
from rngcheck.adapters.bench import seed_aside
from rngcheck.adapters.calling import Taker
from rngcheck.adapters.rngs import SEEDS, FedRandom, distinct_seeds
from rngcheck.checks import batteries
from rngcheck.subjects.options import Options
from rngcheck.subjects.sampler import SamplerSubject

FEW = {"draws": 2000, "checks": ["ks"]}


def annotated(source: random.Random):
    return source.random()


def annotated_in_text(rng: "np.random.RandomState", n):
    return rng.random(n)


def reseeding(random_state, n):
    random_state.seed(random_state.randint(2**31))
    return random_state.rand(n)


def only_tuples(rng, shape):
    return rng.random([*shape])


class Fair:
    def sample(self, num_samples, *, rng):
        return rng.random((num_samples, 1))


@pytest.mark.parametrize(
    ("sampler", "kind"),
    [
        (lambda key, n: key.random(n), "numpy"),
        (only_tuples, "numpy"),
        (Fair, "numpy"),
        (lambda rng, n: rng.rand(n), "legacy"),
        (annotated_in_text, "legacy"),
        (reseeding, "legacy"),
        (lambda rng: rng.betavariate(1, 1), "python"),
        (lambda rng=random: rng.random(), "python"),
        (annotated, "python"),
        (lambda n, seed=0: np.random.default_rng(seed).random(n), "seed"),
        (lambda size, random_state: np.random.RandomState(random_state).rand(size), "seed"),
        (lambda n: np.random.rand(n), None),  # noqa: NPY002
        (random.random, None),
        (lambda n, key=None: [*map(key or float, np.random.rand(n))], None),  # noqa: NPY002
    ],
)
def test_each_is_handed_what_it_takes(sampler, kind):
    result = assert_passes(sampler, "uniform()", **FEW)
    assert (result.details.get("rng"), result.reproducible) == (kind, True)
    assert assert_passes(sampler, "uniform()", **FEW).findings == result.findings
    assert assert_passes(sampler, "uniform()", seed=1, **FEW).findings != result.findings
    assert_fails(sampler, "beta(1.5, 1)", **FEW)


def test_a_stated_kind_is_the_only_one_tried():
    result = assert_passes(lambda rng: rng.random(), "uniform()", rng="python", **FEW)
    assert "It was handed a random.Random." in result.sensitivity
    with pytest.raises(InputError, match=r"With a random\.Random, it raised AttributeError"):
        audited(lambda rng, n: rng.rand(n), "uniform()", rng="python")
    with pytest.raises(InputError, match="no parameter for an rng"):
        audited(random.random, "uniform()", rng="python")


def test_a_refusal_lists_what_was_tried():
    with pytest.raises(InputError, match=r"(?s)NumPy Generator.*next_double.*RandomState.*seed"):
        audited(lambda rng: rng.next_double(), "uniform()")
    with pytest.raises(InputError, match="no way to call"):
        audited(lambda mu, sigma: random.gauss(mu, sigma), "norm()")


def raises_once():
    calls = itertools.count()
    return lambda rng, n: rng.random(n) if next(calls) else 1 + "a"


@pytest.mark.parametrize(
    ("sampler", "saying"),
    [
        (lambda rng, n: 1 / 0, "ZeroDivisionError"),
        (lambda rng, n: rng.normal(0, -1, n), "scale < 0"),
        (lambda rng, n: rng.random(n).flaten(), "flaten"),
        (lambda rng, n: rng.rand(n)[n], "IndexError"),
        (lambda rng: rng.expovariate(0), "ZeroDivisionError"),
        (lambda seed, n: [][seed], "IndexError"),
        (raises_once(), "unsupported operand"),
    ],
)
def test_its_own_error_still_fails_it(sampler, saying):
    assert_fails(sampler, "uniform()", saying)


def test_no_sampler_is_failed_on_a_guess_at_randint():
    assert_passes(lambda rng: rng.randint(1, 7), "randint(1, 7)", **FEW)
    with pytest.raises(InputError, match="includes its upper end"):
        audited(lambda rng: rng.randint(1, 6), "randint(1, 7)", **FEW)
    assert_passes(lambda rng: rng.randint(1, 6), "randint(1, 7)", rng="python", **FEW)
    assert_fails(lambda rng: rng.randint(1, 6), "randint(1, 7)", rng="legacy", **FEW)


def test_a_generator_is_refused_where_it_would_only_seed():
    with pytest.raises(InputError, match="takes a new seed for each call, so it cannot run on"):
        audited(lambda seed: random.Random(seed).random(), "uniform()", generator="minstd")


def test_no_seed_comes_twice_in_an_audit():
    seeds = []

    def draw(seed, n):
        seeds.append(seed)
        return np.random.default_rng(seed).random(n)

    options = Options(draws=2**18 + 2000)
    plan = SamplerSubject(name="", sampler=draw, target="uniform()", options=options).open()
    seeds.clear()
    plan.block(1)
    second = set(seeds)
    seeds.clear()
    plan.block(0)
    # The second block goes on in the first one's permutation, halfway through it.
    shared = np.random.default_rng(seed_aside(0, 4))
    assert second == set(itertools.islice(distinct_seeds(shared, SEEDS // 2), len(second)))
    assert len({*seeds, *second}) == len(seeds) + len(second)
    # Among as many independent seeds, 64 would be repeats.
    many = np.fromiter(distinct_seeds(np.random.default_rng(0)), np.int64, 2**19)
    assert np.unique(many).size == many.size and 0 <= many.min() < many.max() < SEEDS


def test_the_callers_global_state_is_put_back():
    before = random.getstate(), np.random.get_state()[1].tobytes()  # noqa: NPY002
    result = assert_passes(lambda: (random.random() + np.random.rand()) % 1, "uniform()", **FEW)  # noqa: NPY002
    assert result.details["seeded_globals"] == ["numpy", "random"]
    assert (random.getstate(), np.random.get_state()[1].tobytes()) == before  # noqa: NPY002


def test_a_fed_random_can_be_seeded_saved_and_copied():
    source = FedRandom(np.random.default_rng(0), 16)
    state, twin = source.getstate(), copy.deepcopy(source)
    first = source.random()
    source.setstate(state)
    assert first == source.random() == twin.random()
    source.seed(5)
    assert source.gauss(0, 1) == random.Random(5).gauss(0, 1)


def test_any_function_can_take_an_rng():
    def step(x, random_state, size=1):
        x += random_state.randn(size)
        return x

    taker, start = Taker(step), np.zeros(1)
    moved = taker.on(np.random.default_rng(1))(start)
    assert taker.settle().name == "legacy"
    assert moved == np.random.RandomState(np.random.PCG64(1)).randn()


@pytest.mark.parametrize("batch", [1, 100])
def test_no_call_exceeds_the_batch(batch):
    sizes = set()

    def draw(rng, n):
        sizes.add(n)
        return rng.random(n)

    assert_passes(draw, "uniform()", batch=batch, draws=2000)
    assert max(sizes) == batch


def test_calls_shrink_after_a_memory_error():
    def draw(rng, n, most):
        if n > most:
            raise MemoryError
        return rng.random(n)

    assert assert_passes(lambda rng, n: draw(rng, n, 50), "uniform()", draws=5000).draws == 5000
    assert_fails(lambda rng, n: draw(rng, n, 0), "uniform()", "MemoryError")


def test_calls_are_sized_by_the_memory_that_they_take():
    sizes = set()

    def draw(rng, n):
        sizes.add(n)
        # Reserved, and never touched.
        np.empty((n, 2**20))
        return rng.random(n)

    assert_passes(draw, "uniform()", **FEW)
    assert max(sizes) == 64


def edges(rng, p=0.3):
    return {(i, j) for i in range(5) for j in range(i) if rng.random() < p}


def test_a_statistic_is_judged_in_place_of_the_draws():
    result = assert_passes("numpy.standard_normal()", "halfnorm()", statistic=abs, **FEW)
    assert "--statistic abs" in result.reproduce
    assert_passes(edges, "binom(10, 0.3)", statistic="len", **FEW)
    assert_fails(edges, "binom(10, 0.35)", statistic=len, **FEW)
    assert_passes(
        edges, {"odd": 1, "even": 1}, statistic=lambda g: ["even", "odd"][len(g) % 2], draws=2000
    )
    assert_passes(edges, reference=edges, statistic=lambda g: [len(g), (1, 0) in g], draws=2000)
    assert_fails(edges, reference=lambda rng: edges(rng, 0.4), statistic=len, draws=2000)
    with pytest.raises(InputError, match="the statistic raised TypeError"):
        audited(edges, "norm()", statistic=abs)


def test_a_reference_with_its_own_state_is_not_replayed():
    own = np.random.RandomState(1)
    options = Options(draws=1000)
    for reference, splits in ((lambda n: own.rand(n), False), (lambda rng, n: rng.rand(n), True)):
        plan = SamplerSubject(
            name="", sampler="numpy.random()", reference=reference, options=options
        ).open()
        assert plan.splits is plan.reproducible is splits


def test_a_slow_reference_counts_in_the_time_allowed(monkeypatch):
    def slow(rng, n):
        time.sleep(n * 1e-4)
        return rng.random(n)

    monkeypatch.setitem(batteries.BATTERIES, "quick", batteries.Battery(2**18, 2**26, seconds=0.3))
    result = audited("numpy.random()", reference=slow)
    assert result.verdict != "fail" and result.draws < 4096
    assert f"draws={result.draws}" in result.reproduce


def test_a_factory_may_take_a_seed(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import numpy as np\n"
        "def make(a, seed=0): return lambda rng, n: rng.gamma(a, size=n)\n"
        "def one(seed, a): return np.random.default_rng(seed).gamma(a)\n"
        "def optional(a, seed=0): return one(seed, a)\n"
    )
    for spec in ("make(3)", "make(3, 1)", "one(3)", "one(a=3)", "optional(3)"):
        assert_passes(f"{tmp_path}/mine.py:{spec}", "gamma(3)", draws=500, checks=["ks"])
