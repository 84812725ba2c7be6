import numpy as np

import cgviz


def test_a_large_exact_run_stops_when_its_work_is_spent():
    entries = np.random.default_rng(0).standard_normal((20, 20))
    problem = cgviz.Quadratic((entries @ entries.T + np.eye(20)).round(3))
    run = cgviz.solve(problem, "cd", conjugate=False, precision="exact")
    assert run.status == "max_iterations"
    assert "too long" in run.message
