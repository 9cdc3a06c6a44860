import numpy as np
import pytest
from verdicts import assert_fails, assert_passes

from rngcheck import InputError
from rngcheck.targets import as_target, categorical, tokens

P = np.array([0.05, 0.5, 0.15, 0.3])


@pytest.mark.parametrize(
    ("options", "weights"),
    [
        ({}, P),
        ({"temperature": 0.5}, P**2),
        ({"temperature": 0}, [0, 1, 0, 0]),
        ({"top_k": 3}, [0, 0.5, 0.15, 0.3]),
        ({"top_k": 0, "top_p": 1, "min_p": 0}, P),
        ({"top_p": 0.7}, [0, 0.5, 0, 0.3]),
        ({"top_p": 0}, [0, 1, 0, 0]),
        ({"top_p": 0.82}, [0, 0.5, 0.15, 0.3]),
        ({"top_k": 3, "top_p": 0.82}, [0, 0.5, 0, 0.3]),
        ({"min_p": 0.2}, [0, 0.5, 0.15, 0.3]),
        ({"temperature": 0.5, "min_p": 0.2}, [0, 0.25, 0, 0.09]),
    ],
)
def test_the_steps_apply_in_order(options, weights):
    law = tokens(np.log(P) + 7, **options)
    np.testing.assert_allclose(law.density(np.arange(4)), np.divide(weights, np.sum(weights)))


@pytest.mark.parametrize("mask", [-np.inf, -1e9, np.finfo("f4").min, np.finfo(float).min])
def test_every_kind_of_mask(mask):
    assert tokens([1.0, mask, 1.0], 0.7, top_p=0.9).density(np.arange(3)).tolist() == [0.5, 0, 0.5]


def test_tensors():
    torch = pytest.importorskip("torch")
    logits = torch.tensor([[1.0, 2.0, 0.5]], requires_grad=True).bfloat16()
    np.testing.assert_array_equal(tokens(logits).masses, tokens([1, 2, 0.5]).masses)
    np.testing.assert_allclose(categorical(logits).masses, [2 / 7, 4 / 7, 1 / 7])


def test_files_in_specs(tmp_path):
    np.save(p := tmp_path / "p.npy", P.astype("f4"))
    np.save(logits := tmp_path / "logits.npy", np.log(P)[None])
    for spec in (f"categorical('{p}')", f"categorical(p='{p}')", f"tokens('{logits}')"):
        np.testing.assert_allclose(as_target(spec).masses, P, rtol=1e-6)
    assert as_target(f"tokens('{logits}', top_k=2)").atoms.tolist() == [1, 3]
    np.save(tmp_path / "objects.npy", np.array([{}]))
    for spec, saying in [
        (str(p), "say what"),
        ("tokens('absent.npy')", "No such file"),
        (f"tokens('{tmp_path / 'objects.npy'}')", "not a .npy file of numbers"),
    ]:
        with pytest.raises(InputError, match=saying):
            as_target(spec)


def test_the_spec_keeps_its_meanings():
    assert as_target("categorical([1, 2, 5])").atoms.tolist() == [1, 2, 5]
    assert as_target("categorical('ACGT')").labels == list("ACGT")
    assert as_target("categorical({'a': 3, 'b': 1})").masses.tolist() == [0.75, 0.25]
    assert as_target("categorical(weights=[1, 3])").masses.tolist() == [0.25, 0.75]
    coin = np.random.default_rng(0).random(1000) < 0.75
    assert_fails(1 * coin, "categorical([0.25, 0.75])", "write categorical(p=[...])")
    assert_passes(1 * coin, "categorical(p=[0.25, 0.75])")


@pytest.mark.parametrize(
    ("build", "saying"),
    [
        (lambda: categorical([1, -1]), "For logits, use tokens"),
        (lambda: categorical([]), "one row"),
        (lambda: categorical({"a": 1}), "real numbers"),
        (lambda: categorical(["a", "b"]), "real numbers"),
        (lambda: tokens(np.zeros((2, 5))), r"shape \(2, 5\)"),
        (lambda: tokens([0, np.nan]), "must be finite"),
        (lambda: tokens([-np.inf]), "must be finite"),
        (lambda: tokens([0, 1], temperature=-1), "temperature"),
        (lambda: tokens([0, 1], top_k=0.9), "top_k"),
        (lambda: tokens([0, 1], top_p=40), "top_p"),
        (lambda: as_target("categorical([1], p=[1])"), "either p"),
    ],
)
def test_bad_input(build, saying):
    with pytest.raises(InputError, match=saying):
        build()


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng, n: rng.integers(2, size=(n, 2)),
        lambda rng: rng.integers(2, size=2),
        lambda rng: [int(rng.random() < 0.5), int(rng.random() < 0.5)],
    ],
)
def test_rows_stand_for_tuples(draw):
    assert_passes(draw, {(0, 0): 1, (0, 1): 1, (1, 0): 1, (1, 1): 1}, draws=2000)
