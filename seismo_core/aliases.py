"""Former names of a class's fields, which keep working because a release offered them."""

import functools
from collections.abc import Callable
from operator import attrgetter
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)


def former_names(**names: str) -> Callable[[Class], Class]:
    """Let a dataclass answer to `former="present"` names, both as arguments and as attributes.

    A `Settings` model uses `released_as` instead, because its former names are also those in files.
    """

    def add_to(cls: Any) -> Any:
        initialize = cls.__init__

        @functools.wraps(initialize)
        def with_former_names(self: object, *values: Any, **named: Any) -> None:
            # `dataclasses.replace` passes every present name, so a former name must override the present one.
            renamed = {names[name]: named.pop(name) for name in names.keys() & named.keys()}
            initialize(self, *values, **(named | renamed))

        cls.__init__ = with_former_names
        cls.__former_names__ = names
        for former, present in names.items():
            setattr(cls, former, property(attrgetter(present), doc=f"The former name of `{present}`."))
        return cls

    return add_to
