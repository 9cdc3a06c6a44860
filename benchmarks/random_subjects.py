"""Subjects drawn at random: a law for each column, a way of storing draws, a route and a size.

The draws come from NumPy, and the quantiles at which faults are planted from SciPy.
"""

import dataclasses
import functools
from dataclasses import dataclass

import numpy as np
from scipy import stats

import rngcheck
from rngcheck.targets import vectors

FORMS = ("%g", "%g", "%.3g", "%.9g", "%.17g", "%.2f", "%.6f", "%e", "%.18e", "shortest", "R")
TYPES = ("float64", "float64", "float32", "float32", "float16", "bfloat16")


def decades(rng, low, high):
    return float(f"{10 ** rng.uniform(low, high):.4g}")


def continuous_law(rng):
    shape = decades(rng, -1.3, 1.7)
    name, shapes = (
        *[("norm", ())] * 3,
        ("expon", ()),
        ("uniform", ()),
        ("cauchy", ()),
        ("laplace", ()),
        ("gamma", (shape,)),
        ("beta", (shape, decades(rng, -1, 1.7))),
        ("lognorm", (decades(rng, -1, 0.6),)),
        ("t", (1 + shape,)),
        ("weibull_min", (decades(rng, -0.5, 1),)),
    )[rng.integers(12)]
    place = rng.choice([0, 0, 1, 1, -1]) * decades(rng, -6, 6)
    return getattr(stats, name)(*shapes, loc=float(place), scale=decades(rng, -6, 6))


def discrete_law(rng):
    kind, offset = rng.integers(6), float(rng.choice([0, 0, 0, 0, 0.1, -2.5]))
    if kind == 0:
        return stats.poisson(decades(rng, -2, 8), loc=offset)
    if kind == 1:
        return stats.binom(int(decades(rng, 0, 6)), decades(rng, -3, -0.01), loc=offset)
    if kind == 2:
        return stats.geom(decades(rng, -6, -0.1))
    if kind == 3:
        low = int(rng.choice([0, 1, -1]) * decades(rng, 0, 9))
        return stats.randint(low, low + 1 + int(decades(rng, 0, 12)))
    if kind == 4:
        return stats.bernoulli(decades(rng, -4, -0.3))
    size = rng.integers(2, 30)
    values = np.sort(rng.standard_normal(size)) * decades(rng, -6, 6)
    return Table(values, rng.dirichlet(np.ones(size)))


class Table:
    """As much of a frozen SciPy law as is needed here. SciPy's own tables draw integers."""

    def __init__(self, values, masses):
        self.values, self.masses, self.below = values, masses, np.cumsum(masses)

    def rvs(self, size, random_state):
        return random_state.choice(self.values, size, p=self.masses)

    def ppf(self, u):
        return self.values[np.searchsorted(self.below[:-1], u)]

    def cdf(self, x):
        return np.append(0, self.below)[np.searchsorted(self.values, x, "right")]

    def pmf(self, x):
        return self.masses[self.values == x].sum()


def as_target(law):
    return dict(zip(law.values, law.masses, strict=True)) if isinstance(law, Table) else law


def is_discrete(law):
    return isinstance(law, Table) or isinstance(law.dist, stats.rv_discrete)


def law_text(law):
    if isinstance(law, Table):
        return f"table({law.values.size} values from {law.values[0]:.3g})"
    return f"{law.dist.name}{(*law.args, *law.kwds.values())}"


def exact_draws(law, rng, n):
    """SciPy would cut a fractional offset off."""
    if is_discrete(law) and not isinstance(law, Table) and law.kwds.get("loc"):
        return law.dist.rvs(*law.args, size=n, random_state=rng) + law.kwds["loc"]
    return law.rvs(size=n, random_state=rng)


def stored(x, kind):
    """Correctly rounded to the type. NumPy has no bfloat16, so those are held in float32."""
    with np.errstate(over="ignore"):
        if kind != "bfloat16":
            return x.astype(kind)
        mantissa, exponent = np.frexp(x)
        return np.ldexp(np.rint(mantissa * 256) / 256, exponent).astype(np.float32)


def written(value, form):
    if form == "shortest":
        return str(value)
    if form != "R":
        return form % value
    short = f"{value:.7g}"
    return min(f"{value:.0f}", short, key=len) if "e+" in short else short


@dataclass(frozen=True)
class Case:
    """`fault` maps one column's exact draws to wrong ones, before they are stored."""

    seed: int
    laws: tuple
    kind: str
    route: str
    form: str
    against: str
    size: int
    column: int
    fault: object = None

    def __str__(self):
        laws = ", ".join(map(law_text, self.laws[:3]))
        form = f" as {self.form}" * (self.route in ("file", "program"))
        return (
            f"{self.size} draws of {len(self.laws)} x {laws} in {self.kind}{form}, "
            f"{self.route} against {self.against}, fault in column {self.column}"
        )

    def exact(self, rng, n):
        columns = [exact_draws(law, rng, n) for law in self.laws]
        return np.column_stack(columns) if len(columns) > 1 else columns[0]

    def draw(self, rng, n):
        x = self.exact(rng, n)
        if self.fault is not None:
            at = (slice(None), self.column)[: x.ndim]
            x[at] = self.fault(rng, x[at])
        return x if self.kind == "int64" else stored(x, self.kind)

    def audit(self, folder):
        options = {"seed": self.seed, "jobs": 1}
        printed = self.route in ("file", "program")
        if self.kind == "bfloat16" or (self.kind == "float16" and printed):
            options["precision"] = self.kind
        elif printed and self.kind == "float32" and any(map(is_discrete, self.laws)):
            options["precision"] = self.kind  # The few values of a discrete law cannot show it.
        options |= {"reference": self.exact} if self.against == "reference" else self._target()
        if self.route == "sampler":
            return rngcheck.audit(self.draw, draws=self.size, **options).subjects[0]
        x = self.draw(np.random.default_rng([self.seed, 1]), self.size)
        if not printed:
            return rngcheck.audit(x, **options).subjects[0]
        path, rows = folder / "draws.csv", x.reshape(self.size, -1)
        header = ",".join(f"x{j}" for j in range(rows.shape[1]))
        lines = (",".join(written(value, self.form) for value in row) for row in rows)
        path.write_text("\n".join([header, *lines]))
        if self.route == "file":
            return rngcheck.audit(path, **options).subjects[0]
        return run_program(f"cat {path}", options)

    def _target(self):
        if self.against == "normal":
            mean, sd = np.array([(law.kwds["loc"], law.kwds["scale"]) for law in self.laws]).T
            return {"target": vectors.multivariate_normal(mean, sd**2)}
        if len(self.laws) > 1:
            return {"target": vectors.independent(*map(as_target, self.laws))}
        return {"target": as_target(self.laws[0])}

    def threshold(self):
        """A value of the faulty column's law near its middle, that the type can tell apart."""
        law = self.laws[self.column]
        info = np.finfo(self.kind if self.kind in ("float16", "float64") else "float32")
        eps = 2.0**-7 if self.kind == "bfloat16" else float(info.eps)
        first = np.random.default_rng([self.seed, 2]).uniform(0.25, 0.75)
        for x in law.ppf([first, *np.linspace(0.5, 0.99, 20), *np.linspace(0.5, 0.01, 20)]):
            if is_discrete(law):
                if law.cdf(x) < 1 - 1e-12:
                    return x
                continue
            # The least magnitudes, and those within rounding of an end, are each one value.
            room = 32 * eps * max(abs(x), abs(law.kwds["loc"]))
            underflows = abs(x) < 4 * float(info.tiny) * max(law.kwds["scale"], 1)
            at_an_end = min(abs(x - end) for end in law.support()) < room
            if not (underflows or at_an_end or abs(x) > float(info.max) / 2):
                return x
        return None

    def with_error(self, error):
        """The CDF is off by `error` at the threshold, and on each side the law keeps its shape."""
        law, x = self.laws[self.column], self.threshold()
        if x is None:
            return None
        fault = functools.partial(_moved, law, x, float(law.cdf(x + 0.01 * _on_steps(law))), error)
        return dataclasses.replace(self, fault=fault)

    def with_constant(self, error):
        """The faulty column is constant, unless the law is within `error` of being so itself."""
        law, x = self.laws[self.column], self.threshold()
        if x is None:
            return None
        if is_discrete(law):
            step = 0.01 if _on_steps(law) else abs(x) * 1e-9
            if max(law.cdf(x - step), 1 - law.cdf(x + step)) < error:
                return None
        return dataclasses.replace(self, fault=lambda rng, draws: np.full(draws.size, x))


def _on_steps(law):
    return is_discrete(law) and not isinstance(law, Table)


def _moved(law, x, below, error, rng, draws):
    """Move a share `error` of the draws across x, from its heavier side."""
    upward = below > 0.5
    heavier = (draws <= x + 0.01 * _on_steps(law)) == upward
    moved = heavier & (rng.random(draws.size) < error / max(below, 1 - below))
    u = rng.uniform(1e-9, 1 - 1e-9, moved.sum())
    draws = draws.copy()
    draws[moved] = law.ppf(below + u * (1 - below) if upward else u * below)
    return draws


def run_program(command, options):
    """Programs are named on the command line or in an audit file, so this takes their way in."""
    from rngcheck.engine.one_subject import run_subject
    from rngcheck.engine.options import make_options
    from rngcheck.engine.request import Request

    law = {key: options[key] for key in options.keys() & {"target", "reference"}}
    rest = {key: options[key] for key in options.keys() & {"seed", "precision"}}
    (subject,) = Request(command=command, **law).subjects(make_options(rest))
    return run_subject(subject)


def random_case(seed, most_draws=30_000):
    rng = np.random.default_rng([seed, 0])
    width = int(rng.choice([1, 2, 3, 9, 140], p=[0.66, 0.16, 0.12, 0.05, 0.01]))
    against = "reference" if rng.random() < 0.25 else "target"
    distinct = [
        discrete_law(rng) if rng.random() < 0.3 else continuous_law(rng)
        for _ in range(min(width, 3))
    ]
    if width > 1 and against == "target" and rng.random() < 0.5:
        against = "normal"
        places = rng.choice([0, 1, -1], width) * [decades(rng, -6, 6) for _ in range(width)]
        distinct = [stats.norm(loc=place, scale=decades(rng, -6, 6)) for place in places.tolist()]
    laws = tuple(distinct[j % len(distinct)] for j in range(width))
    kind = str(rng.choice(TYPES))
    if all(_on_steps(law) and not law.kwds.get("loc") for law in laws) and rng.random() < 0.6:
        kind = "int64"
    route = str(rng.choice(["sampler", "array", "file", "program"], p=[0.35, 0.25, 0.35, 0.05]))
    most = most_draws * (10 if rng.random() < 0.05 else 1) / width**0.6
    size = int(10 ** rng.uniform(2, np.log10(most)))
    form, column = str(rng.choice(FORMS)), int(rng.integers(width))
    return Case(seed, laws, kind, route, form, against, size, column)
