"""`solve`: sets a method up, runs it, and owns stopping and recording."""

import math
import numbers
from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from cgviz.model.arrays import Scalar, largest, real_vector, to_float, to_floats
from cgviz.model.directions import resolve_directions
from cgviz.model.errors import InputError
from cgviz.model.methods import METHODS, Method, method_named
from cgviz.model.outcome import Status, Stop
from cgviz.model.preconditioners import NoPreconditioner, check_preconditioner, preconditioner
from cgviz.model.progress import Progress, Reporter
from cgviz.model.quadratic import DENSE_LIMIT, Quadratic
from cgviz.model.recorder import Recorder
from cgviz.model.reorthogonalisation import ResidualBasis
from cgviz.model.run import Run
from cgviz.model.solvers import Choices, Move
from cgviz.model.spectrum import Shape
from cgviz.model.stopping import Referee
from cgviz.model.system import Precision, System

STEP_LIMIT = 1_000_000

_QUICK_SPECTRUM = 100
"""Up to this n, even a run of no steps can afford the spectrum and x*."""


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
    precond: str = "none",
    reorthogonalise: bool = False,
    watch: Callable[[Progress], bool] | None = None,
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
        The step limit; max(1000, 20n) by default. With 0, nothing costly is computed.
    directions : array_like or {"axes", "eigenvectors", "random", "residuals"}
        For "cd" and "od": one direction a row, or the name of a set.
    conjugate : bool
        For "cd": conjugate the directions by Gram–Schmidt, or cycle through them as given.
    step_size : float, optional
        For "gd"; 2/(λ_min + λ_max) by default.
    precision : {"float16", "float32", "float64", "exact"}
    precond : {"none", "jacobi", "ssor", "ic0"}
        For "sd" and "cg": the preconditioner M.
    reorthogonalise : bool
        For "cg": make each residual orthogonal to all before it.
    watch : callable, optional
        Called with a `Progress` about ten times a second; it returns True to cancel the run.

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
    check_variant(problem, chosen, precond, reorthogonalise)
    x0 = np.zeros(problem.n) if x0 is None else x0
    blind = maxiter == 0 and problem.n > _QUICK_SPECTRUM
    # Overflow is an outcome here, found and named by the referee.
    with np.errstate(all="ignore"):
        s = System(problem, real_vector(x0, "x₀", problem.n), precision, x0, blind)
        choices = Choices(conjugate=conjugate)
        d_exponents = [s.r_exponent if precond == "none" else s.x_exponent]
        # Past the dense limit these two only refuse, which costs nothing.
        prepare = not blind or s.n > DENSE_LIMIT
        rows = (
            resolve_directions(problem, directions) if chosen.takes_directions and prepare else None
        )
        if rows is not None:
            d_exponents = [s.exponent(largest(to_floats(row))) for row in rows]
            scaled = [s.cast(row, e) for row, e in zip(rows, d_exponents, strict=True)]
            choices = choices._replace(directions=scaled)
        if method == "gd" and (prepare or step_size is not None):
            choices = choices._replace(step_size=_step_size(s, step_size))
        # Exact residuals are orthogonal already.
        if reorthogonalise and not s.exact:
            choices = choices._replace(basis=ResidualBasis(s.n, precond != "none"))
        r0 = s.residual(s.x0)
        referee = Referee(s, r0, rtol, atol)
        labels = {"method": method, "precond": precond, "reorthogonalised": bool(reorthogonalise)}
        recorder = Recorder(s, r0, d_exponents, maxiter, **labels)
        tick = Reporter(watch, recorder, referee, maxiter).tick if watch else None
        try:
            referee.check_start()
            if precond != "none" and maxiter:
                M = preconditioner(problem, precond, exact=s.exact, tick=tick)
                recorder.note = M.note
                choices = choices._replace(precondition=M.solver(s.precision, s.a_exponent))
            moves = chosen.iterate(s, s.x0.copy(), r0.copy(), choices)
            if rows is not None and len(rows) < s.n:
                moves = _until_settled(s, moves, len(rows))
            _drive(moves, referee, recorder, maxiter, len(d_exponents), tick)
        except NoPreconditioner as failure:
            return recorder.finish(failure.stop)
        except Stop as stop:
            recorder.flush()
            cause = referee.diagnose(stop, recorder.iterations, recorder.recent)
            return recorder.finish(_with_zero_steps(cause, recorder))
        reason = f"all directions are used; rounding in {s.precision} remains"
        return recorder.finish(Stop(Status.STAGNATED, reason))


def _drive(
    moves: Iterator[Move],
    referee: Referee,
    recorder: Recorder,
    maxiter: int,
    cycle: int,
    tick: Callable[[], None] | None,
) -> None:
    """Step until a Stop is raised; return if the method runs out of moves."""
    (low, high), record, idle, k = referee.uneventful, recorder.pending.append, 0, 0
    batch = recorder.batch
    for k, move in enumerate(islice(moves, maxiter), 1):
        if low < to_float(move.rr) < high:
            record(move)
        else:
            referee.check_usable(move)
            record(move)
            referee.check(move)
        idle = 0 if move.alpha else idle + 1
        if idle == cycle:
            raise Stop(Status.STAGNATED, "the step length is zero along every direction")
        if not k % batch:
            recorder.flush()
        if tick:
            tick()
    if k == maxiter:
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
    zero = recorder.first_zero_step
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


def check_variant(problem: Quadratic, method: Method, precond: str, reorthogonalise: bool) -> None:
    if precond != "none":
        check_preconditioner(problem, precond)
        if not method.preconditionable:
            able = " and ".join(key for key, m in METHODS.items() if m.preconditionable)
            raise InputError(f"{method.name} takes no preconditioner; {able} do.")
    if reorthogonalise and not method.reorthogonalisable:
        able = " and ".join(key for key, m in METHODS.items() if m.reorthogonalisable)
        raise InputError(f"{method.name} cannot be reorthogonalised; that is for {able} only.")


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
