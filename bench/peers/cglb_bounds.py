"""CGLB's bounds from GPflow, as CSV with the columns of acgp-bench bounds. Run it in GPflow's environment."""

import argparse
import csv
import itertools
import os
import sys
from pathlib import Path
from time import perf_counter
from typing import Any

import gpflow
import numpy as np
import tensorflow as tf
from problem import Problem, numbers, table_or_exit
from with_gpflow import make_model

COLUMNS = (
    "kernel,log_lengthscale,seed,method,rows_factored,seconds,"
    "logdet_lower,logdet_upper,quad_lower,quad_upper,lower,upper"
)
KERNELS = {"se": gpflow.kernels.SquaredExponential, "ou": gpflow.kernels.Matern12}


def bounds(model: Any, problem: Problem) -> list[float]:
    """GPflow computes the upper bounds. The lower ones follow from its Q and its v, and are not timed."""
    start = perf_counter()
    common = model._common_calculation()
    logdet_upper, quad_upper = -2 * float(model.logdet_term(common)), -2 * float(model.quad_term(common))
    seconds = perf_counter() - start

    rows, v = len(problem.y), np.ravel(model.aux_vec)
    logdet_lower = rows * np.log(problem.noise) + 2 * np.log(np.diag(common.LB)).sum()
    parts = np.array_split(problem.x, rows // 128 + 1)
    product = np.hstack([tf.linalg.matvec(model.kernel(part, problem.x), v) for part in parts])
    quad_lower = max(0.0, v @ (2 * problem.y - product - problem.noise * v))
    constant = rows * np.log(2 * np.pi)
    lower, upper = -(logdet_upper + quad_upper + constant) / 2, -(logdet_lower + quad_lower + constant) / 2
    return [seconds, logdet_lower, logdet_upper, quad_lower, quad_upper, lower, upper]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("file", type=Path, help="numeric CSV or .npy; the target is last")
    parser.add_argument("--max-rows", type=int, help="read only the first so many")
    parser.add_argument("--kernel", nargs="+", choices=KERNELS, default=list(KERNELS))
    parser.add_argument(
        "--log-lengthscales", type=numbers, default="-1,0,1,2", help="as --log-lengthscales=-1,0"
    )
    parser.add_argument("--inducing", type=numbers, default="512,1024,2048,4096", help="numbers of points")
    parser.add_argument("--noise", type=float, default=0.001, help="the noise variance")
    parser.add_argument("--seed", type=int, default=0, help="of the inducing points")
    options = parser.parse_args()
    table = table_or_exit(parser, options.file, options.max_rows)
    problem = Problem(table[:, :-1], table[:, -1], len(os.sched_getaffinity(0)), noise=options.noise)
    out = csv.writer(sys.stdout, lineterminator="\n")
    out.writerow(COLUMNS.split(","))
    for name, logarithm, inducing in itertools.product(
        options.kernel, options.log_lengthscales, options.inducing
    ):
        kernel = KERNELS[name](lengthscales=np.exp(logarithm))
        model = make_model("gpflow-cglb", int(inducing), problem, kernel, options.seed)
        out.writerow([name, logarithm, options.seed, "cglb", int(inducing), *bounds(model, problem)])
        sys.stdout.flush()


if __name__ == "__main__":
    main()
