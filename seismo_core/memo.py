"""Results kept with their inputs, so that an edit recomputes only what depends on it."""

from collections.abc import Callable
from typing import Any, TypeVar

from seismo_core.basics import InputError

Result = TypeVar("Result")


class Memo:
    def __init__(self) -> None:
        self._cache: dict[object, tuple[object, Any]] = {}

    def get(self, name: object, inputs: object, compute: Callable[[], Result]) -> Result:
        """The stored result, or a new one if the inputs have changed.

        An error is not stored, because its cause, such as a missing file, may go away.
        """
        if name not in self._cache or self._cache[name][0] != inputs:
            self._cache[name] = inputs, compute()
        return self._cache[name][1]

    def attempt(self, name: object, inputs: object, compute: Callable[[], Result]) -> tuple[Result | None, str]:
        """The result, or None and the reason, which is a `Notice`."""
        try:
            return self.get(name, inputs, compute), ""
        except InputError as error:
            return None, error.notice
