"""A prior and a simulator. The parameters behind data are an exact draw of its posterior."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rngcheck.adapters.chains.functions import drawing, load_function, other_parameters, taker
from rngcheck.adapters.chains.starts import finite, learnt
from rngcheck.core.errors import InputError
from rngcheck.core.guard import trusted
from rngcheck.inputs.tensors import from_tensor
from rngcheck.mcmc.builders import Model

_MOST_LEAVES = 8
_LARGEST_DATA = 2**18
_HELD_DATA = 2**24
_PLAIN = (np.ndarray, np.generic, float, int)


class Simulator:
    """None of the user's code runs until `settle`."""

    def __init__(self, model: Model) -> None:
        self.prior = taker(load_function(model.prior, "prior"), "prior(rng)", 0, None)
        simulate = load_function(model.simulate, "simulator")
        self.simulate = taker(simulate, "simulate(rng, theta)", 1, None)
        self.log_likelihood = model.log_likelihood and load_function(
            model.log_likelihood, "log-likelihood"
        )

    def settle(self) -> None:
        """Find how the functions are called, and the form of the parameters and the data."""
        rng = np.random.default_rng(0)
        with trusted("prior"):
            self.prior.settle()
            with drawing(rng, self.prior):
                theta = self.prior.on(rng)()
        name = next((p.name for p in other_parameters(self.simulate)), "theta")
        self.layout = learnt(theta, "prior", name)
        with trusted("simulator"):
            self.simulate.settle(theta)
        data = self.draw(rng, 1)[1][0]
        if data is None:
            raise InputError("the simulator returned None. It must return the data.")
        if (size := sum(each.size for each in arrays_of(data).values())) > _LARGEST_DATA:
            raise InputError(
                f"a simulated data set has {size:,} numbers, and the limit is {_LARGEST_DATA:,}. "
                "Simulate less: faults show in small data too."
            )
        self.most = _HELD_DATA // max(size, 1)
        """How many data sets to hold at once."""

    def draw(self, rng: np.random.Generator, n: int) -> tuple[np.ndarray, list[Any]]:
        """Rows of parameters, and the data that each made."""
        layout, data = self.layout, []
        prior, simulate = self.prior.on(rng), self.simulate.on(rng)

        def rows() -> np.ndarray:
            found = np.empty((n, layout.width))
            for i in range(n):
                found[i] = layout.row(theta := prior())
                made = simulate(theta)
                # A simulator may fill the same array again.
                data.append(made.copy() if isinstance(made, np.ndarray) else made)
                tick()
            return found

        with trusted("prior or simulator") as tick, drawing(rng, self.prior, self.simulate):
            return finite(rows, "prior"), data

    def likelihoods(self, rows: np.ndarray, data: Sequence[Any]) -> np.ndarray:
        """The log-likelihood of each row with its data, summed if it comes as one a value."""
        values = np.empty(len(rows))
        with trusted("log-likelihood") as tick, np.errstate(all="ignore"):
            states = self.layout.states(rows, self.layout.library)
            for i, (theta, made) in enumerate(zip(states, data, strict=True)):
                found = self.log_likelihood(theta, made)
                values[i] = found if isinstance(found, float) else np.sum(from_tensor(found)[0])
                tick()
        # Impossible parameters rank below all others.
        return np.nan_to_num(values, nan=-1e300, neginf=-1e300, posinf=1e300)


def arrays_of(data: Any, name: str = "data") -> dict[str, np.ndarray]:
    """The first few arrays of numbers that a data set holds, by name. All else is passed over."""
    if isinstance(data, _PLAIN) and (values := np.asarray(data)).dtype.kind in "biuf":
        return {name: values}
    if not (isinstance(data, Mapping | tuple) or hasattr(data, "columns")):
        try:
            values = np.asarray(from_tensor(data)[0])
        except (TypeError, ValueError):
            values = np.array(None)
        if values.dtype.kind in "biuf":
            return {name: values}
    if isinstance(data, Mapping) or hasattr(data, "columns"):
        parts = [(key, data[key]) for key in list(getattr(data, "columns", data))[:_MOST_LEAVES]]
    elif isinstance(data, list | tuple):
        parts = list(enumerate(data[:_MOST_LEAVES]))
    else:
        parts = list(getattr(data, "__dict__", {}).items())[:_MOST_LEAVES] * (name == "data")
    found = [item for key, part in parts for item in arrays_of(part, f"{name}[{key!r}]").items()]
    return dict(found[:_MOST_LEAVES])
