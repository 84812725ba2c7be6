"""Worked examples, against values calculated independently in fractions."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cgviz import Quadratic, solve

CLASSIC = [[3, 2], [2, 6]], [2, -8], [-2, -2]
SECOND = [[4, 1], [1, 3]], [1, 2], [2, 1]
THREE = [[4, 1, 0], [1, 3, 1], [0, 1, 2]], [2, -3, 2], [0, 0, 0]

# Each column lists its values from step 0, with "?" for one that is not checked.
WORKED = {
    "classic cg": (CLASSIC, "cg", "axes", 2, {
        "alpha": "13/75; 75/182", "beta": "784/5625", "f": "14; ?; -10",
        "x": "-2 -2; 2/25 -46/75; 2 -2", "r": "12 8; 224/75 -112/25; 0 0",
    }),
    "classic sd": (CLASSIC, "sd", "axes", 27, {
        "alpha": "13/75; 13/42", "x": "?; 2/25 -46/75; 226/225 -2", "d": "12 8; 224/75 -112/25",
    }),
    "classic cd, conjugate already": (CLASSIC, "cd", [[12, 8], [18, -13]], 2, {
        "alpha": "13/75; 8/75", "x": "?; 2/25 -46/75; 2 -2", "d": "12 8; 18 -13",
    }),
    "classic cd": (CLASSIC, "cd", [[0, 1], [3, -1]], 2, {
        "alpha": "4/3; 4/3", "x": "?; -2 -2/3; 2 -2", "r": "?; 28/3 0",
    }),
    "classic cd, lucky": (CLASSIC, "cd", [[1, 0], [0, 1]], 1, {"alpha": "4", "x": "?; 2 -2"}),
    "classic od": (CLASSIC, "od", [[12, 8], [-2, 3]], 2, {
        "alpha": "3/13; -8/13", "x": "?; 10/13 -2/13; 2 -2",
    }),
    # ‖r‖ shrinks by (7 − 2)/(7 + 2) a step, and (5/9)³² < 1e-8 < (5/9)³¹.
    "classic gd": (CLASSIC, "gd", "axes", 32, {"alpha": "2/9; 2/9", "x": "?; 2/3 -2/9"}),
    "second cg": (SECOND, "cg", "axes", 2, {
        "alpha": "73/331; 331/803", "beta": "961/109561", "x": "?; 78/331 112/331; 1/11 7/11",
    }),
    "3x3 cg": (THREE, "cg", "axes", 3, {
        "alpha": "17/27; 207/527; 31/138", "beta": "46/243; 729/16337",
        "x": "?; ?; 89/93 -191/93 181/93; 1 -2 2",
    }),
}  # fmt: skip

precisions = pytest.mark.parametrize("precision", ["exact", "float64"])


def assert_matches(actual, expected, precision):
    if precision == "exact":
        assert all(isinstance(value, Fraction) for value in np.ravel(actual))
        assert list(np.ravel(actual)) == list(expected)
    else:
        assert_allclose(np.ravel(actual), np.array(expected, float), rtol=1e-13, atol=1e-13)


@precisions
@pytest.mark.parametrize("name", WORKED)
def test_worked_examples(name, precision):
    (A, b, x0), method, directions, iterations, columns = WORKED[name]
    run = solve(Quadratic(A, b), method, x0, directions=directions, precision=precision)
    assert (run.status, run.iterations) == ("converged", iterations)
    for column, values in columns.items():
        for k, text in enumerate(values.split("; ")):
            if text != "?":
                expected = [Fraction(entry) for entry in text.split()]
                assert_matches(getattr(run.steps[k], column), expected, precision)


def test_the_classic_problem():
    problem = Quadratic(*CLASSIC[:2])
    assert_allclose(problem.solution, [2, -2])
    assert_allclose(problem.spectrum.values, [2, 7])
    assert problem.spectrum.condition == pytest.approx(3.5)
    root = [[1.66052111, 0.49261510], [0.49261510, 2.39944376]]
    assert_allclose(problem.spectrum.power(0.5), root, atol=1e-8)
    assert_allclose(problem.value(np.array([[-2.0, -2], [2, -2]])), [14, -10])
    assert_allclose(problem.gradient(np.array([-2.0, -2])), [-12, -8])


@precisions
def test_measures_at_the_classic_start(precision):
    run = solve(Quadratic(*CLASSIC[:2], c=5), "cg", CLASSIC[2], precision=precision)
    norms = run.residual_norms, run.true_residual_norms, run.error_norms, run.error_a_norms
    assert [column[0] ** 2 for column in norms] == pytest.approx([208, 208, 16, 48])
    assert (run.fs[0], run.gaps[0]) == pytest.approx((19, 24))
    assert_allclose(run.position(0.5), [-24 / 25, -98 / 75])
    assert_allclose(run.position(9), [2, -2])
    assert (len(run.steps), run.steps[-1].d, run.steps[-1].alpha) == (3, None, None)


@precisions
@pytest.mark.parametrize("lam", [2, 4, 100])
def test_worst_zigzag(lam, precision):
    run = solve(Quadratic([[1, 0], [0, lam]], [0, 0]), "sd", [lam, 1], precision=precision)
    q = Fraction(lam - 1, lam + 1)
    for k in range(8):
        assert_matches(run.steps[k].alpha, [Fraction(2, 1 + lam)], precision)
        assert_matches(run.steps[k].x, [q**k * lam, (-q) ** k], precision)
        assert_matches(run.fs[k + 1] / run.fs[k], [q**2], precision)


@pytest.mark.parametrize(("kappa", "steps"), [(10, 41), (100, 403), (1000, 4030), (10_000, 40_296)])
def test_the_worst_zigzag_takes_the_steps_that_the_bound_promises(kappa, steps):
    problem = Quadratic([[1, 0], [0, kappa]], [0, 0])
    gaps = solve(problem, "sd", [kappa, 1], maxiter=steps + 1).gaps
    assert np.argmax(gaps <= 1e-7 * gaps[0]) == steps


def hilbert(n):
    rows = [[Fraction(1, i + j + 1) for j in range(n)] for i in range(n)]
    return Quadratic(rows, solution=[1] * n)


def test_hilbert_10_ends_at_step_10_only_in_exact_arithmetic():
    exact = solve(hilbert(10), "cg", rtol=0, precision="exact")
    assert (exact.status, exact.iterations, list(exact.x)) == ("converged", 10, [1] * 10)
    rounded = solve(hilbert(10), "cg", rtol=0, maxiter=10)
    assert rounded.status == "max_iterations"
    assert 1e-5 < np.abs(rounded.x - 1).max() < 1e-3


@pytest.mark.parametrize("method", ["cg", "cd"])
def test_hilbert_60_runs_though_it_is_singular_to_rounding(method):
    problem = hilbert(60)
    run = solve(problem, method)
    assert run.status in ("converged", "stagnated")
    assert np.linalg.norm(problem.A @ (run.x - 1)) < 1e-4 * np.linalg.norm(problem.b)


@pytest.mark.parametrize(
    ("A", "step"),
    [
        ([[5]], "1/5"),
        ([[Fraction(1, 3), 0], [0, 1]], "3/2"),
        (THREE[0], "1/3"),  # eigenvalues 3 and 3 ± √3
        (np.diag([1e-3, 1, 200]), "1/101"),  # 1/100 would never converge
        ([[1, 0], [0, -4]], "1/4"),
    ],
)
def test_the_default_fixed_step_is_a_short_fraction(A, step):
    run = solve(Quadratic(A), "gd", precision="exact", maxiter=1)
    assert run.alphas[0] == Fraction(step)
