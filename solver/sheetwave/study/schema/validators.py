"""The pieces that the schema is made of. Each validates a value and describes it for editors."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    ValidationInfo,
    WrapValidator,
    model_validator,
)
from pydantic_core import PydanticCustomError, core_schema

from sheetwave import limits
from sheetwave.mistakes import quoted, unknown, unknown_key
from sheetwave.study.deferred import Coordinate, defer, one_of
from sheetwave.study.schema.quantities import Kind

_MOST_NESTED_CHOICES = 2
Text = Annotated[str, BeforeValidator(lambda v: str(v) if isinstance(v, int | float) else v)]


def wrong_key(key: str, message: str) -> PydanticCustomError:
    """The error of a section's validator that is about one of its keys."""
    return PydanticCustomError("key", "{message}", {"key": key, "message": message})


class Section(BaseModel):
    """A mapping with known keys. It needs exactly one of the keys in `forms`, if there are any,
    and the other keys that those list go only with the forms that list them."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    example: ClassVar[str]
    forms: ClassVar[dict[str, tuple[str, ...]]] = {}
    # Keys that add to a form. With them alone, the form is `blank`.
    additions: ClassVar[tuple[str, ...]] = ()
    blank: ClassVar[dict[str, Any]] = {}
    # Words that people use for a key and that do not look like it.
    synonyms: ClassVar[dict[str, str]] = {}
    # Keys that change no value at a given point. A store resumes though they differ.
    outside_fingerprint: ClassVar[tuple[str, ...]] = ()

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            raise ValueError(f"expected keys and values such as {cls.example}, not {quoted(data)}")
        for key in data:
            if key in cls.synonyms:
                raise wrong_key(key, f"unknown key {key!r}; did you mean {cls.synonyms[key]!r}?")
            if key not in cls.model_fields:
                raise wrong_key(key, unknown_key(key, cls.model_fields))
        data = {key: value for key, value in data.items() if value is not None}
        for key, field in cls.model_fields.items():
            if field.is_required() and key not in data:
                raise wrong_key(key, f"missing; add it, as in {key}: {(field.examples or [''])[0]}")
        if data.keys() & cls.additions and not data.keys() & cls.forms:
            data |= cls.blank
        if cls.forms:
            cls._check_form(data)
        return data

    @classmethod
    def _check_form(cls, data: dict[str, Any]) -> None:
        given = [key for key in cls.forms if key in data]
        if len(given) != 1:
            found = f"has both {given[0]} and {given[1]}; " if given else ""
            raise ValueError(f"{found}give one of {', '.join(cls.forms)}, as in {cls.example}")
        for key in data:
            owners = [form for form, keys in cls.forms.items() if key in keys]
            if owners and given[0] not in owners:
                mend = f"remove it, since it goes only with {' or '.join(owners)}"
                raise wrong_key(key, f"does not apply to {given[0]}; {mend}")

    @property
    def form(self) -> str:
        return next(key for key in self.forms if getattr(self, key) is not None)


class Quantity:
    """Marks a field as a quantity of a kind. Its value becomes what `Sweep.read` gives."""

    def __init__(self, kind: Kind) -> None:
        self.kind = kind

    def _read(self, value: object, info: ValidationInfo) -> Any:
        sweep: Any = info.context
        return sweep.read(self.kind, value)

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return core_schema.with_info_plain_validator_function(self._read)

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        number = {"type": "number"} if self.kind.dimensions == ("",) else {"const": 0}
        return {"anyOf": [{"type": "string"}, number], "examples": [self.kind.example, "$name"]}


@dataclass(frozen=True)
class InDimension:
    """The value of an `Either` field that is not of its first kind."""

    value: Any
    dimension: str


def in_dimension(given: Any, first: str) -> tuple[Any, str]:
    """The value of an `Either` field and its SI unit. `first` is that of the field's first kind."""
    return (given.value, given.dimension) if isinstance(given, InDimension) else (given, first)


class Either(Quantity):
    """Marks a field as one of several kinds, each of one dimension, which its unit tells apart."""

    def __init__(self, *kinds: Kind) -> None:
        super().__init__(kinds[0])
        self.kinds = kinds

    def _read(self, value: object, info: ValidationInfo) -> Any:
        sweep: Any = info.context
        kind = next((kind for kind in self.kinds if _has_unit_of(kind, value, sweep)), self.kind)
        read = sweep.read(kind, value)
        return read if kind is self.kind else InDimension(read, kind.dimensions[0])

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        described = super().__get_pydantic_json_schema__(schema, handler)
        return described | {"examples": list(dict.fromkeys(kind.example for kind in self.kinds))}


def _has_unit_of(kind: Kind, value: object, sweep: Any) -> bool:
    try:
        replace(sweep, uses={}).read(replace(kind, allows=np.isfinite), value)
    except ValueError:
        return False
    return True


class Components(Quantity):
    """Marks a field as a quantity, or a tensor of it: a dict by component. `axes` are "xy" or
    "xyz". The diagonal may be given as a list, and is all that can be given without
    `off_diagonal`."""

    def __init__(self, kind: Kind, axes: str, off_diagonal: bool = True) -> None:
        super().__init__(kind)
        self.diagonal = [axis * 2 for axis in axes]
        self.names = self.diagonal + ["xy", "yx"] * off_diagonal

    def _read(self, value: object, info: ValidationInfo) -> Any:
        sweep: Any = info.context
        if isinstance(value, list):
            if len(value) != len(self.diagonal):
                raise ValueError(f"give one value, or the diagonal as [{', '.join(self.diagonal)}]")
            value = dict(zip(self.diagonal, value, strict=True))
        if not isinstance(value, dict):
            return sweep.read(self.kind, value)
        for key in value:
            if key in ("xz", "zx", "yz", "zy") and "zz" in self.names:
                raise wrong_key(key, f"ε_{key} is not supported: one axis of the crystal must be z")
            if key not in self.names:
                raise wrong_key(key, f"unknown component; there are {', '.join(self.names)}")
        for key in self.diagonal + ["xy", "yx"] * bool(value.keys() & {"xy", "yx"}):
            if value.get(key) is None:
                raise wrong_key(key, "missing; give the whole diagonal, and xy and yx together")
        # Only the whole tensor can tell whether xy and yx have gain.
        signed = replace(self.kind, allows=np.isfinite)
        tensor = {}
        for key in (name for name in self.names if name in value):
            try:
                tensor[key] = sweep.read(self.kind if key in self.diagonal else signed, value[key])
            except ValueError as error:
                raise wrong_key(key, str(error)) from None
        return tensor

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        one, count = super().__get_pydantic_json_schema__(schema, handler), len(self.diagonal)
        listed = {"type": "array", "items": one, "minItems": count, "maxItems": count}
        named = {"type": "object", "properties": dict.fromkeys(self.names, one)}
        return {
            "anyOf": [
                one,
                listed,
                named | {"required": self.diagonal, "additionalProperties": False},
            ]
        }


class Choice:
    """Marks a field as one of some words, in any case."""

    def __init__(self, words: Iterable[str]) -> None:
        self.words = {word.lower(): word for word in words}

    def read(self, value: object) -> str:
        word = str(value).strip().lower().translate(str.maketrans("₂", "2"))
        if word.startswith("$"):
            raise ValueError(
                "only a quantity, a material or a polarization can be an axis; define it under "
                "sweep, or make one study for each choice"
            )
        if word not in self.words:
            raise ValueError(f"{quoted(value)} is unknown; {unknown(word, self.words.values())}")
        return self.words[word]

    def json_schema(self) -> dict[str, Any]:
        # The enumeration gives editors their completions, and the pattern allows the other cases.
        any_case = ("".join(f"[{c}{c.upper()}]" for c in word) for word in self.words)
        pattern = {"type": "string", "pattern": f"^({'|'.join(any_case)})$"}
        return {"anyOf": [{"enum": list(self.words.values())}, pattern]}

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return core_schema.no_info_plain_validator_function(self.read)

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        return self.json_schema()


@dataclass(frozen=True)
class Chosen:
    """A material or a polarisation that an axis of names chooses: one of `options`, by name."""

    axis: str
    options: dict[str, Any]

    def built(self, build: Callable[[Any], Any], pick: Callable[..., Any] = one_of) -> Any:
        options = []
        for name, option in self.options.items():
            try:
                options.append(
                    option.built(build, pick) if isinstance(option, Chosen) else build(option)
                )
            except ValueError as error:
                raise ValueError(f"for {self.axis} = {quoted(name)}: {error}") from None
        return defer(pick, Coordinate(self.axis), tuple(self.options), *options)


def choosable(kind: Any) -> Any:
    """The type, where an axis of names may stand for the value, or for a word in it."""

    def read(
        value: Any, handler: Callable[[Any], Any], info: ValidationInfo, depth: int = 0
    ) -> Any:
        sweep: Any = info.context
        name = next(
            (n for n in _references(value) if n in sweep.axes and sweep.axes[n].options), None
        )
        if name is None:
            if isinstance(value, str) and re.fullmatch(r"\$\w+", value):
                sweep.numbers(value[1:])  # says so if there is no such axis
            return handler(value)
        options = sweep.axes[name].options
        if len(options) > limits.CHOICES or depth >= _MOST_NESTED_CHOICES:
            raise ValueError(
                f"more than the limit of {limits.CHOICES} choices, or of {_MOST_NESTED_CHOICES} "
                "axes of them in one place"
            )
        sweep.uses.setdefault(name, [])
        return Chosen(
            name,
            {k: read(_put(value, name, v), handler, info, depth + 1) for k, v in options.items()},
        )

    reference = Annotated[str, Field(pattern=r"^\$\w+$")]
    return Annotated[kind, WrapValidator(read, json_schema_input_type=kind | reference)]


def _references(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        for item in value.values():
            yield from _references(item)
    elif isinstance(value, str) and value.strip().startswith("$"):
        yield value.strip()[1:]


def _put(value: Any, name: str, option: Any) -> Any:
    if isinstance(value, dict):
        return {key: _put(item, name, option) for key, item in value.items()}
    return option if isinstance(value, str) and value.strip() == f"${name}" else value


def one_or_more(item: Any) -> BeforeValidator:
    """Lets a single item stand for the list of it."""
    return BeforeValidator(
        lambda value: value if isinstance(value, list) else [value],
        json_schema_input_type=item | list[item],
    )
