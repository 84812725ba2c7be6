import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

from cgviz import solve
from cgviz.formats.examples import example_groups, load_example
from cgviz.scene.study import compute


def runs(name):
    return [trace.run for trace in compute(load_example(name)).traces]


@pytest.mark.parametrize(("name", "minimum"), [("rosenbrock", [1, 1]), ("beale", [3, 0.5])])
def test_valleys(name, minimum):
    sd, fr, pr = runs(name)
    assert fr.status == pr.status == "converged"
    assert pr.iterations < fr.iterations < sd.iterations
    assert name == "beale" or (sd.status, sd.iterations) == ("max_iterations", 200)
    assert np.array([fr.x, pr.x]) == pytest.approx(np.array([minimum] * 2), abs=1e-4)


def test_himmelblau_has_four_minima():
    assert all(run.x == pytest.approx([3, 2], abs=1e-2) for run in runs("himmelblau"))
    f = load_example("himmelblau").problem.build()
    assert solve(f, "fr", maxiter=200).iterations > 5 * solve(f, "fr", powell=True).iterations
    for minimum in (-2.805118, 3.131312), (-3.779310, -3.283186), (3.584428, -1.848126):
        assert solve(f, "pr+", np.sign(minimum) * 3).x == pytest.approx(minimum, abs=1e-5)


def test_booth_takes_two_steps():
    for run in runs("booth")[1:]:
        assert run.iterations == 2 and run.x == pytest.approx([1, 3])


def test_line_search_overshoots_and_closes_in():
    (run,), k = runs("line-search"), int(load_example("line-search").navigation.step)
    alphas, alpha, x, d = run.trials[k][:, 0], run.alphas[k], run.xs[k], run.ds[k]
    assert alphas[0] < alphas[1] < alpha < alphas.max()
    slope = rosen_der(x) @ d
    assert rosen(x + alpha * d) <= rosen(x) + 1e-4 * alpha * slope
    assert abs(rosen_der(x + alpha * d) @ d) <= -0.1 * slope


def test_the_six_logistic_experiments():
    scenes = list(map(load_example, example_groups()["Logistic regression"]))
    settings = [(scene.problem.mu, scene.search.restart) for scene in scenes]
    assert settings == [(0, None), (1, None), (1, 20), (1, 50), (10, None), (10, 20)]


def test_logistic_without_regularisation():
    assert [run.status for run in runs("logistic")] == ["max_iterations"] * 2 + ["converged"] * 2


@pytest.mark.parametrize("name", example_groups()["Logistic regression"][1:])
def test_regularised_runs_end_before_any_restart(name):
    for run in runs(name):
        assert run.status == "converged" and not run.restarts
        assert run.iterations < (10 if name.startswith("logistic-10") else 20)
