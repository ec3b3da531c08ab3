"""A property that is worked out once, without a lock."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class cached_property(Generic[T]):
    """`functools.cached_property` as it is from Python 3.12 on.

    In 3.11 that holds one lock for all instances, so a long fit on one thread would stall another
    that reads a different result. Here two threads may at worst both work out the same value.
    """

    def __init__(self, work: Callable[[Any], T]) -> None:
        self._work, self.__doc__ = work, work.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]  # asked of the class, as `help` does
        value: T = vars(instance).setdefault(self._work.__name__, self._work(instance))
        return value
