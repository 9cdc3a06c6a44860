"""Audits the kernels of real libraries: NumPyro's NUTS and HMC, and each of emcee's moves.

    python benchmarks/chain_libraries.py [--runs 16384] [NAME ...]

A move that fails is then run as emcee's own sampler runs it, without rngcheck, and its chains'
variance and the correlation of its walkers are measured. The exit code is 1 if that does not
confirm the fault.
"""

import argparse
import sys

import numpy as np
from scipy import stats

import rngcheck
from rngcheck import mcmc

COV = np.array([[1.0, 0.6, 0.0], [0.6, 2.0, -0.5], [0.0, -0.5, 0.5]])
PRECISION = np.linalg.inv(COV)
TARGET = stats.multivariate_normal(cov=COV)
WALKERS = 64


def log_density(xs):
    return -np.einsum("...i,ij,...j", xs, PRECISION, xs) / 2


def emcee_moves():
    from emcee import moves

    def normal_steps(xs, random):
        return xs + random.standard_normal(xs.shape), np.zeros(len(xs))

    return {
        "StretchMove": moves.StretchMove,
        "WalkMove": moves.WalkMove,
        "KDEMove": moves.KDEMove,
        "DEMove": moves.DEMove,
        "DESnookerMove": moves.DESnookerMove,
        "MHMove": lambda: moves.MHMove(normal_steps),
        "GaussianMove": lambda: moves.GaussianMove(np.diag(COV)),
        "GaussianMove, one column": lambda: moves.GaussianMove(np.diag(COV), mode="random"),
        "GaussianMove, full matrix": lambda: moves.GaussianMove(COV),
    }


def emcee_kernel(move):
    from emcee import State
    from emcee.model import Model

    def step(rng: np.random.RandomState, walkers):
        model = Model(log_density, lambda xs: (log_density(xs), None), map, rng)
        return move.propose(model, State(walkers, log_density(walkers)))[0].coords

    return mcmc.kernel(step, steps=11)


def numpyro_kernel(algorithm):
    import jax.numpy as jnp
    from numpyro.infer.hmc import hmc

    start, sample = hmc(lambda x: x @ jnp.asarray(PRECISION) @ x / 2, algo=algorithm)
    fixed = {"adapt_step_size": False, "adapt_mass_matrix": False}

    def step(key, x):
        return sample(start(x, 0, step_size=0.5, trajectory_length=2.0, rng_key=key, **fixed)).z

    return mcmc.kernel(step, steps=5)


def own_chains(move, runs=8, steps=500):
    """Two figures of emcee's own chains, each with its standard error over independent runs.

    They are the relative error in the variance, and the correlation of two walkers' jumps. Both
    should be 0.
    """
    import emcee

    figures = []
    for seed in range(runs):
        sampler = emcee.EnsembleSampler(WALKERS, len(COV), log_density, moves=move, vectorize=True)
        sampler.random_state = np.random.RandomState(seed).get_state()
        sampler.run_mcmc(TARGET.rvs(WALKERS, random_state=seed + runs), steps)
        chains = sampler.get_chain(discard=steps // 5)
        jumps = np.diff(chains[..., 0], axis=0)
        together = np.corrcoef(jumps[:, ::2].ravel(), jumps[:, 1::2].ravel())[0, 1]
        figures.append([-2 * log_density(chains).mean() / len(COV) - 1, together])
    return np.mean(figures, axis=0), stats.sem(figures)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--runs", type=int, default=2**14)
    arguments = parser.parse_args()
    moves, unconfirmed = emcee_moves(), False
    for name in arguments.names or ["NUTS", "HMC", *moves]:
        if name in moves:
            kernel, options = emcee_kernel(moves[name]()), {"batch": WALKERS}
        else:
            kernel, options = numpyro_kernel(name), {}
        subject = rngcheck.audit(kernel, TARGET, draws=arguments.runs, **options).subjects[0]
        print(f"{name}: {subject.verdict}. {subject.diagnosis or subject.sensitivity}", flush=True)
        if subject.verdict == "fail" and name in moves:
            means, errors = own_chains(moves[name]())
            labels = "error in the variance", "correlation of two walkers' jumps"
            for label, mean, error in zip(labels, means, errors, strict=True):
                print(f"  In emcee's own chains, the {label} is {mean:+.3f} ± {error:.3f}.")
            unconfirmed |= (abs(means) < 6 * errors).all()
        else:
            unconfirmed |= subject.verdict != "pass"
    return int(unconfirmed)


if __name__ == "__main__":
    sys.exit(main())
