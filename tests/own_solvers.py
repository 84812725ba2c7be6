"""Solvers as a student might write them, with nothing from the project in them."""

import numpy as np

MISTAKES = {
    "r = Ax - b": "residual_sign",
    "r = Ax - b throughout": "residual_sign",
    "r + alpha Ad": "residual_sign",
    "-beta": "beta_sign",
    "1/beta": "beta_inverted",
    "no beta": "beta_zero",
    "fixed": "alpha_fixed",
    "half": "alpha_wrong",
    "rAr": "alpha_wrong",
}


def cg(A, b, x0, steps, mistake="", recompute=False, rtol=1e-12, restart=0):
    x = np.array(x0, dtype=b.dtype)
    r = A @ x - b if mistake.startswith("r = Ax") else b - A @ x
    d, rows, goal = r.copy(), [x], rtol * np.linalg.norm(r)
    for k in range(1, steps + 1):
        Ad = A @ d
        alpha = np.sum(r * r) / (r @ (A @ r) if mistake == "rAr" else np.sum(d[::-1] * Ad[::-1]))
        alpha = {"fixed": 0.05, "half": alpha / 2}.get(mistake, alpha)
        x = x + alpha * d
        rows.append(x)
        if mistake == "r = Ax - b throughout":
            new = A @ x - b
        elif mistake == "r + alpha Ad":
            new = r + alpha * Ad
        else:
            new = b - A @ x if recompute else r - alpha * Ad
        if np.linalg.norm(new) < goal:
            break
        beta = np.sum(new * new) / np.sum(r * r)
        wrong = {"-beta": -beta, "1/beta": beta and 1 / beta, "no beta": 0}
        beta = 0 if restart and k % restart == 0 else wrong.get(mistake, beta)
        r, d = new, new + beta * d
    return np.array(rows)


def problem(n):
    if n == 2:
        return np.array([[3.0, 2], [2, 6]]), np.array([2.0, -8]), np.array([-2.0, -2])
    if n == 3:
        return np.array([[4.0, 1, 0], [1, 3, 1], [0, 1, 9]]), np.array([1.0, 2, 3]), np.zeros(3)
    random = np.random.default_rng(n)
    Q = np.linalg.qr(random.normal(size=(n, n)))[0]
    A = (Q * np.geomspace(1, 30, n)) @ Q.T
    return (A + A.T) / 2, 5 * random.normal(size=n), np.ones(n)
