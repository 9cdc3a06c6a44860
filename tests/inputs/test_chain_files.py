import numpy as np
import pytest

from rngcheck import InputError
from rngcheck.inputs.chains import ChainInput, Wanted

DRAWS = np.random.default_rng(0).normal(size=(2, 40, 2, 2)).round(5)


def read(data, column=None, shape=(), keys=()):
    wanted = Wanted(shape=shape, keys=keys, labels=False, most=100, seed=0, timeout=None)
    return ChainInput(data, column=column).chains(wanted)


def stan_file(folder, save_warmup="false", method="sample", end=""):
    """Stan writes a matrix column by column, and its settings and timings as comments."""
    rows = [f"-7,{int(i == 5)}," + ",".join(map(str, x.T.ravel())) for i, x in enumerate(DRAWS[0])]
    lines = [
        f"# method = {method} (Default)",
        "#     num_warmup = 5",
        f"#     save_warmup = {save_warmup}",
        "#     thin = 2",
        "lp__,divergent__,m.1.1,m.2.1,m.1.2,m.2.2",
        *["-99,0,9,9,9,9"] * 3 * (save_warmup != "false"),
        "# Adaptation terminated",
        "# Step size = 0.9",
        *rows,
        end,
        "#  Elapsed Time: 0.005 seconds (Warm-up)",
    ]
    (folder / "chain.csv").write_text("\n".join(lines))
    return folder / "chain.csv"


@pytest.mark.parametrize("save_warmup", ["false", "true", "1"])
def test_cmdstan_files_lose_their_warmup_and_diagnostics(tmp_path, save_warmup):
    found = read(stan_file(tmp_path, save_warmup), shape=(2, 2))
    assert (found.chains[0] == DRAWS[0].reshape(40, 4)).all()
    assert "chain.csv has 1 divergent transition" in found.remarks


@pytest.mark.parametrize("column", ["m.2.1", "m[2, 1]"])
def test_an_entry_is_named_as_stan_counts(tmp_path, column):
    assert (read(stan_file(tmp_path), column).chains[0][:, 0] == DRAWS[0, :, 1, 0]).all()


@pytest.mark.parametrize(
    ("how", "column", "saying"),
    [
        ({"end": "-7,0,0.3"}, "m.1.1", "line 48: it has 3 of 6 values"),
        ({"method": "variational"}, "m.1.1", "holds no chain"),
        ({}, None, "the target has 1 column, and these are 4"),
        ({}, "mu", "unknown column 'mu'"),
    ],
)
def test_a_bad_cmdstan_file_is_refused(tmp_path, how, column, saying):
    with pytest.raises(InputError, match=saying):
        read(stan_file(tmp_path, **how), column)


def test_other_files(tmp_path):
    np.save(tmp_path / "all.npy", DRAWS[..., 0, 0])
    assert (np.array(read(tmp_path / "all.npy").chains)[..., 0] == DRAWS[..., 0, 0]).all()
    np.savetxt(tmp_path / "one.csv", DRAWS[0, :, 0], delimiter=",", header="a,b", comments="")
    found = read(tmp_path / "one.csv", shape=(2,), keys=["b", "a"])
    assert found.names == ["b", "a"]
    assert (found.chains[0] == DRAWS[0, :, 0, ::-1]).all()


@pytest.mark.filterwarnings("ignore")
def test_arviz_objects_are_read_by_the_names_of_their_axes():
    data = pytest.importorskip("arviz").from_dict({"m": DRAWS, "other": DRAWS[..., 0, 0]})
    for thing in data, data.posterior.transpose("draw", ...), data.posterior["m"]:
        found = read(thing, "m[1, 0]")
        assert (np.array(found.chains)[..., 0] == DRAWS[..., 1, 0]).all()
