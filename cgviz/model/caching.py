"""Results that are kept for as long as the problem or run that they describe."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

F = TypeVar("F", bound=Callable[..., Any])


def per_object(function: F) -> F:
    """Cache by the arguments, until the first is gone. A result must not refer to that one."""
    known: WeakKeyDictionary[Any, dict[tuple[Any, ...], Any]] = WeakKeyDictionary()

    @wraps(function)
    def cached(owner: Any, *rest: Any) -> Any:
        results = known.setdefault(owner, {})
        if rest not in results:
            results[rest] = function(owner, *rest)
        return results[rest]

    return cached  # type: ignore[return-value]
