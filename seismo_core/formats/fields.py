"""A declared setting's value from the text that a user wrote for it, in a form or in a table."""

import math
import re
from datetime import datetime, time
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from seismo_core.basics import InputError
from seismo_core.formats.coordinates import parse_degrees
from seismo_core.formats.text import parse_number
from seismo_core.times import format_utc


def is_number(field: FieldInfo) -> bool:
    return bool({float, int} & {field.annotation, *get_args(field.annotation)})


def parse_field(name: str, field: FieldInfo, text: str) -> Any:
    if name in ("latitude", "longitude"):
        return parse_degrees(text, "latitude" if name == "latitude" else "longitude")
    if is_number(field) and re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text.strip()):
        whole, decimal = text.strip().replace(",", ""), text.strip().replace(",", ".")
        if abs(int(whole)) <= min((getattr(limit, "le", math.inf) for limit in field.metadata), default=math.inf):
            raise InputError(
                f"In {text.strip()!r} the comma could mark thousands or decimals. Write {whole} or {decimal}."
            )
    return parse_number(text) if is_number(field) else text.lower() if get_origin(field.annotation) is Literal else text


def field_text(value: Any) -> str:
    """What `parse_field` reads as this value."""
    if isinstance(value, datetime):
        return format_utc(value).removesuffix(".000").removesuffix(" 00:00:00")
    if isinstance(value, time):
        return value.isoformat("milliseconds").removesuffix(".000")
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:.10g}" if isinstance(value, float | int) else str(value)
