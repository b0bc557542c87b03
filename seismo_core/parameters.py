"""Settings declared once, with label, unit, range and help. Panels and messages are built from that."""

from functools import cache
from typing import TYPE_CHECKING, Any, Self

from pydantic import AliasChoices, BaseModel, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo

from seismo_core.basics import InputError


def parameter(
    default: Any,
    label: str,
    help: str,
    *,
    unit: str = "",
    choices: dict[str, str] | None = None,
    empty: str = "",
    released_as: str = "",
    **limits: Any,
) -> Any:
    """A model field that users edit.

    `choices` gives the words shown for each value of a `Literal`, and `empty` says what leaving an
    optional value blank means. `limits` are pydantic's (`ge`, `le`, `max_length`, `pattern`).
    For `released_as`, see `renamed`.
    """
    extra: dict[str, Any] = {"unit": unit, "choices": choices, "empty": empty}
    return Field(default, title=label, description=help, json_schema_extra=extra, **_aliases(released_as), **limits)


def renamed(default: Any, released_as: str) -> Any:
    """A model field that a release had under another name.

    That name keeps working as an argument, as an attribute and with `--set`. Files and digests go on using it.
    """
    return Field(default, **_aliases(released_as))


def _aliases(name: str) -> dict[str, Any]:
    return {"validation_alias": AliasChoices(name), "serialization_alias": name} if name else {}


@cache
def released_names(model: type[BaseModel]) -> dict[str, str]:
    """From the former name of each `renamed` field to today's."""
    return {field.serialization_alias: name for name, field in model.model_fields.items() if field.serialization_alias}


def declared(field: FieldInfo) -> dict[str, Any]:
    """The `unit`, `choices` and `empty` of a field made by `parameter`; empty for any other field."""
    return field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}


class Settings(BaseModel):
    """A frozen, validated value. `checked` and `changed` report bad values in the user's words."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, populate_by_name=True)

    if not TYPE_CHECKING:  # otherwise the type checker would accept any attribute name

        def __getattr__(self, name: str) -> Any:
            if name in (names := released_names(type(self))):
                return getattr(self, names[name])
            return super().__getattr__(name)

    @classmethod
    def checked(cls, **values: Any) -> Self:
        """Build from users' values; raises `InputError`."""
        names = released_names(cls)
        try:
            return cls(**{names.get(name, name): value for name, value in values.items()})
        except ValidationError as error:
            raise InputError(_explain(cls, error), code="invalid-setting") from None

    def changed(self, **values: Any) -> Self:
        """A copy with some values replaced; raises `InputError`."""
        return self.checked(**{**dict(self), **values})

    def filled_from(self, other: Self) -> Self:
        """A copy whose blank values are taken from another."""
        return self.changed(**{name: getattr(other, name) for name, value in self if value in (None, "")})


def _explain(model: type[BaseModel], error: ValidationError) -> str:
    first = error.errors()[0]
    cause = first["msg"].removeprefix("Value error, ")
    field = model.model_fields.get(str(first["loc"][0])) if first["loc"] else None
    if field is None:
        return cause
    label = field.title or first["loc"][0]
    if first["type"] == "missing":
        return f"{label} is missing."
    if first["type"] == "value_error":
        return f"{label}: {cause}"
    if first["type"] == "string_pattern_mismatch":
        return f"{label} cannot be {first['input']!r}. {field.description}"
    unit = declared(field).get("unit", "")
    rule = cause.replace("Input should", "it must").replace("String should", "it must")
    return f"{label} cannot be {first['input']!r}{' ' + unit if unit else ''}: {rule}."
