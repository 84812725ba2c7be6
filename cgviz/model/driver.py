"""`solve`: sets a method up, runs it, and owns stopping and recording."""

import math
import numbers
from collections.abc import Iterator
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from cgviz.model.arrays import Scalar, largest, real_vector, to_float, to_floats
from cgviz.model.directions import resolve_directions
from cgviz.model.errors import InputError
from cgviz.model.methods import method_named
from cgviz.model.outcome import Status, Stop
from cgviz.model.quadratic import Quadratic
from cgviz.model.recorder import Recorder
from cgviz.model.run import Run
from cgviz.model.solvers import Choices, Move
from cgviz.model.spectrum import Shape
from cgviz.model.stopping import Referee
from cgviz.model.system import Precision, System

STEP_LIMIT = 1_000_000


def solve(
    problem: Quadratic,
    method: str = "cg",
    x0: Any = None,
    *,
    rtol: float = 1e-8,
    atol: float = 0.0,
    maxiter: int | None = None,
    directions: Any = "axes",
    conjugate: bool = True,
    step_size: Scalar = None,
    precision: Precision = "float64",
) -> Run:
    """Run one method on a problem.

    Parameters
    ----------
    problem : Quadratic
    method : {"sd", "cd", "cg", "gd", "od"}
    x0 : array_like, optional
        The start; zeros by default.
    rtol, atol : float
        The run converges when ‖b − Ax‖ ≤ max(rtol·‖r₀‖, atol).
    maxiter : int, optional
        The step limit; max(1000, 20n) by default.
    directions : array_like or {"axes", "eigenvectors", "random", "residuals"}
        For "cd" and "od": one direction a row, or the name of a set.
    conjugate : bool
        For "cd": conjugate the directions by Gram–Schmidt, or cycle through them as given.
    step_size : float, optional
        For "gd"; 2/(λ_min + λ_max) by default.
    precision : {"float16", "float32", "float64", "exact"}

    Returns
    -------
    Run
        A run that does not converge is a result too: see its `status` and `message`.

    Raises
    ------
    InputError
        If an argument is at fault.
    """
    chosen = method_named(method)
    if not isinstance(problem, Quadratic):
        raise InputError("The first argument must be a problem, such as cgviz.Quadratic(A, b).")
    maxiter = check_limits(problem.n, rtol, atol, maxiter)
    x0 = np.zeros(problem.n) if x0 is None else x0
    # Overflow is an outcome here, found and named by the referee.
    with np.errstate(all="ignore"):
        s = System(problem, real_vector(x0, "x₀", problem.n), precision, x0)
        choices, d_exponents = Choices(conjugate=conjugate), [s.r_exponent]
        rows = resolve_directions(problem, directions) if chosen.takes_directions else None
        if rows is not None:
            d_exponents = [s.exponent(largest(to_floats(row))) for row in rows]
            scaled = [s.cast(row, e) for row, e in zip(rows, d_exponents, strict=True)]
            choices = choices._replace(directions=scaled)
        if method == "gd":
            choices = choices._replace(step_size=_step_size(s, step_size))
        r0 = s.residual(s.x0)
        referee, recorder = Referee(s, r0, rtol, atol), Recorder(s, r0, d_exponents)
        moves = chosen.iterate(s, s.x0.copy(), r0.copy(), choices)
        if rows is not None and len(rows) < s.n:
            moves = _until_settled(s, moves, len(rows))
        try:
            _drive(moves, referee, recorder, maxiter, len(d_exponents))
        except Stop as stop:
            cause = referee.diagnose(stop, recorder.moves)
            return recorder.finish(method, _with_zero_steps(cause, recorder))
        reason = f"all directions are used; rounding in {s.precision} remains"
        return recorder.finish(method, Stop(Status.STAGNATED, reason))


def _drive(
    moves: Iterator[Move], referee: Referee, recorder: Recorder, maxiter: int, cycle: int
) -> None:
    """Step until a Stop is raised; return if the method runs out of moves."""
    referee.check_start()
    (low, high), record, idle = referee.uneventful, recorder.moves.append, 0
    for move in islice(moves, maxiter):
        if low < to_float(move.rr) < high:
            record(move)
        else:
            referee.check_usable(move)
            record(move)
            referee.check(move)
        idle = 0 if move.alpha else idle + 1
        if idle == cycle:
            raise Stop(Status.STAGNATED, "the step length is zero along every direction")
    if len(recorder.moves) == maxiter:
        raise Stop(Status.MAX_ITERATIONS)


def _until_settled(s: System, moves: Iterator[Move], count: int) -> Iterator[Move]:
    """End a cycle through too few directions once it has done all that it can."""
    previous, unchanged = 0, 0
    for move in moves:
        yield move
        settled = abs(move.rr - previous) <= s.scalar(4 * s.eps) * move.rr
        previous, unchanged = move.rr, unchanged + 1 if settled else 0
        if unchanged == 2 * count:
            break
    raise Stop(Status.STAGNATED, f"only {count} of {s.n} directions were given")


def _with_zero_steps(stop: Stop, recorder: Recorder) -> Stop:
    zero = next((k for k, move in enumerate(recorder.moves) if not move.alpha), None)
    if stop.reason or zero is None:
        return stop
    return Stop(stop.status, f"step {zero} has length zero, as x was already best along its line")


def _step_size(s: System, given: Scalar) -> Scalar:
    """The fixed step, in the system's precision and scale."""
    if given is None and s.exact:
        return _exact_step_size(s)
    step = default_step_size(s.problem) if given is None else given
    if not isinstance(step, numbers.Real) or not 0 < to_float(step) < math.inf:
        raise InputError(f"The step size must be a positive number, not {step}.")
    return s.scalar(step, -s.a_exponent)


def _exact_step_size(s: System) -> Fraction:
    """The default step where it is rational; otherwise a short fraction just below it."""
    if s.n <= 2 and s.problem.shape is Shape.BOWL:
        return s.n / s.A.trace()
    # Twelve digits drop the eigenvalues' noise. Rounding up keeps the step below 2/λ_max.
    curvature = f"{1 / default_step_size(s.problem):.12g}"
    return 1 / Fraction(Context(prec=3, rounding=ROUND_CEILING).create_decimal(curvature))


def default_step_size(problem: Quadratic) -> float:
    """The best fixed step, 2/(λ_min + λ_max); a cautious 1/max|λ| where f is not a bowl."""
    if problem.spectrum is None:
        raise InputError("Give a step size: the spectrum of so large a matrix is not known.")
    values = problem.spectrum.values
    if problem.shape is Shape.BOWL:
        return 1 / float(values[0] / 2 + values[-1] / 2)
    return 1 / (largest(values) or 1)


def check_limits(n: int, rtol: float, atol: float, maxiter: int | None) -> int:
    """The step limit in force."""
    for name, tolerance in (("rtol", rtol), ("atol", atol)):
        if not isinstance(tolerance, numbers.Real) or not 0 <= float(tolerance) < math.inf:
            raise InputError(f"The tolerance {name} must be zero or more, not {tolerance}.")
    if maxiter is None:
        return min(max(1000, 20 * n), STEP_LIMIT)
    if not isinstance(maxiter, numbers.Integral) or not 0 <= maxiter <= STEP_LIMIT:
        raise InputError(f"The step limit must be a whole number from 0 to {STEP_LIMIT:,}.")
    return int(maxiter)
