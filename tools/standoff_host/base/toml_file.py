"""Reads a TOML file that a person typed into a validated model, or says what to change."""

import difflib
import itertools
import re
import reprlib
import tomllib
import typing
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from standoff_host.base.errors import UserError
from standoff_host.base.files import read_text
from standoff_host.base.text import excerpt, shortened

_MAX_PRINTED_BITS = 2000  # below the least limit that Python puts on an integer's digits
_MOST_PROBLEMS = 20
_MOST_KEY_PARTS = 32  # the parser's time grows with their square
_KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+{_KEY_PART}[ \t]*+){{{_MOST_KEY_PARTS}}}")


class Table(BaseModel):
    """A TOML table. Each field's `description` says which values it allows."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


def between(low: float, high: float, unit: str = "", default: object = ...) -> Any:  # noqa: ANN401
    return Field(default, ge=low, le=high, description=f"{low:g} to {high:g} {unit}".strip())


def one_of(names: Iterable[str], default: object = ...) -> Any:  # noqa: ANN401
    pattern = f"^({'|'.join(map(re.escape, names))})$"
    listed = ", ".join(f'"{name}"' for name in names)
    return Field(default, pattern=pattern, description=listed, json_schema_extra={"enum": [*names]})


def read[Model: Table](path: Path, model: type[Model]) -> Model:
    text = read_text(path)
    if long_key := _LONG_KEY.search(text):
        number = text.count("\n", 0, long_key.start())
        line = excerpt(text.split("\n")[number])
        raise UserError(
            f"{path}, line {number + 1}: the limit for a key is {_MOST_KEY_PARTS} parts: {line}"
        )
    try:
        values = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)
        raise UserError(
            f"{path}: not valid TOML: {cause[-200:]}{_quote_line(text, error)}"
        ) from None
    if not values:
        raise UserError(f"{path}: the file is empty; fill it in, or name another")
    return validate(values, model, str(path))


def validate[Model: Table](values: dict[str, Any], model: type[Model], source: str) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise refusal(source, (_explain(detail, model) for detail in error.errors())) from None


def refusal(source: str, problems: Iterable[str]) -> UserError:
    """Names the first problems, each once, and does not work out the rest."""
    found = list(itertools.islice(problems, _MOST_PROBLEMS + 1))
    if len(found) > _MOST_PROBLEMS:
        found[-1] = "and more; mend these first"
    return UserError(*(f"{source}: {problem}" for problem in dict.fromkeys(found)))


def _quote_line(text: str, error: Exception) -> str:
    place = re.search(r"\(at line (\d+), column \d+\)$", str(error))
    return ": " + excerpt(text.split("\n")[int(place[1]) - 1]) if place else ""


class _ValueRepr(reprlib.Repr):
    def repr_int(self, x: int, level: int) -> str:
        is_printable = x.bit_length() <= _MAX_PRINTED_BITS
        return super().repr_int(x, level) if is_printable else "a number too long to print"


def _quote_value(value: object) -> str:
    return shortened(repr(value) if isinstance(value, str) else _ValueRepr().repr(value))


def _explain(detail: ErrorDetails, model: type[Table]) -> str:
    place = detail["loc"]
    key = ".".join(str(part + 1) if isinstance(part, int) else shortened(part) for part in place)
    fields, field = _look_up(model, place)
    if detail["type"] == "extra_forbidden":
        close = difflib.get_close_matches(str(place[-1]).lower(), fields, n=1)
        hint = f"did you mean {close[0]}?" if close else f"allowed: {', '.join(fields)}"
        return f"{key} is not a known key; {hint}"
    allowed = allowed_values(field) if field else detail["msg"]
    if detail["type"] == "missing":
        return f"{key} is missing; allowed: {allowed}"
    return f"{key} = {_quote_value(detail['input'])} is refused; allowed: {allowed}"


def _look_up(
    model: type[Table], place: Sequence[int | str]
) -> tuple[dict[str, FieldInfo], FieldInfo | None]:
    """The field at a place, and the fields beside it."""
    fields, field = model.model_fields, None
    names = (part for part in place if isinstance(part, str))
    for name in names:
        is_named_by_user = field and typing.get_origin(field.annotation) is dict
        if is_named_by_user and not (name := next(names, "")):
            break
        if field and (table := table_of(field)):
            fields = table.model_fields
        field = fields.get(name)
    return fields, field


def _types_in(annotation: object) -> Iterator[object]:
    yield annotation
    for inner in typing.get_args(annotation):
        yield from _types_in(inner)


def table_of(field: FieldInfo) -> type[Table] | None:
    types = _types_in(field.annotation)
    return next((t for t in types if isinstance(t, type) and issubclass(t, Table)), None)


def allowed_values(field: FieldInfo) -> str:
    if field.description:
        return field.description
    if table := table_of(field):
        return f"a table with {', '.join(table.model_fields)}"
    if field.annotation is bool:
        return "true or false"
    choices = [choice for choice in _types_in(field.annotation) if isinstance(choice, str | int)]
    return ", ".join(
        f'"{choice}"' if isinstance(choice, str) else str(choice) for choice in choices
    )
