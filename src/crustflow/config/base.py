"""The building blocks of every settings section."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from crustflow.runtime.errors import did_you_mean
from crustflow.runtime.station_names import StationNames, names_for


def _numbers(value: Any) -> list[float]:
    if isinstance(value, list | tuple):
        return [number for item in value for number in _numbers(item)]
    return [value] if isinstance(value, int | float) else []


def quantity(default: Any, low: float, high: float, unit: str, description: str) -> Any:
    """A numeric setting with its default, range, unit and one sentence for the reference.

    The range applies to every number in it, so this also serves intervals and lists.
    """
    return Field(
        default, description=description, json_schema_extra={"range": [low, high], "unit": unit}
    )


def setting(default: Any, description: str) -> Any:
    """A setting that is not a number."""
    return Field(default, description=description)


def _ordered(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError("not an interval. Give the smaller number first.")
    return pair


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Interval = Annotated[tuple[float, float], AfterValidator(_ordered)]
OneOrMore = BeforeValidator(_as_list)
Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9 ._()-]{0,63}$")]


def merge(base: Mapping[str, Any], override: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `override` laid over it, section by section.

    >>> merge({"hk": {"a": 1, "b": 2}}, {"hk": {"b": 3}})
    {'hk': {'a': 1, 'b': 3}}
    """
    merged = dict(base)
    for key, value in override.items():
        both_sections = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = merge(merged[key], value) if both_sections else value
    return merged


class UnknownKey(ValueError):
    """A key that no section has; `key` is its name and the message offers the nearest."""

    def __init__(self, key: str, hint: str) -> None:
        super().__init__(hint)
        self.key = key


class Settings(BaseModel):
    """A section of a region file. Unknown keys and numbers out of range are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("*")
    @classmethod
    def _within_range(cls, value: Any, info: ValidationInfo) -> Any:
        limits: Any = cls.model_fields[str(info.field_name)].json_schema_extra
        if limits:
            (low, high), unit = limits["range"], limits["unit"]
            if not all(low <= number <= high for number in _numbers(value)):
                remedy = f" Give it in {unit}." if unit else ""
                raise ValueError(f"outside {low:g} to {high:g}.{remedy}")
        return value

    @model_validator(mode="before")
    @classmethod
    def _keys_are_known(cls, values: Any) -> Any:
        if values is None:  # A section header with nothing under it.
            return {}
        if isinstance(values, Mapping):
            for key in values:
                if key not in cls.model_fields:
                    raise UnknownKey(str(key), did_you_mean(str(key), cls.model_fields))
        return values


class PerStation(Settings):
    """A section whose `stations` map overrides its other keys for single stations.

    Subclass both the plain section and this, and declare ``stations: dict[str, Section]``.
    """

    @model_validator(mode="before")
    @classmethod
    def _inherit(cls, values: Any) -> Any:
        if not isinstance(values, Mapping) or not isinstance(values.get("stations"), Mapping):
            return values
        shared = {key: value for key, value in values.items() if key != "stations"}
        stations = {
            name: merge(shared, own or {}) if isinstance(own, Mapping | None) else own
            for name, own in values["stations"].items()
        }
        return {**shared, "stations": stations}

    def warn_of_unknown(self, section: str, codes: Iterable[str]) -> None:
        """Say which overrides name no station of the region, or several."""
        StationNames(codes).review(f"{section}.stations", self.__dict__["stations"])

    def for_station(self, code: str) -> Any:
        """The settings for ``NET.STA``, which the map may also name as ``STA``."""
        stations = self.__dict__["stations"]
        if names := names_for(code, stations):
            return stations[names[0]]
        plain = get_args(type(self).model_fields["stations"].annotation)[1]
        return plain(**{key: getattr(self, key) for key in plain.model_fields})

    def for_site(self, name: str, codes: Sequence[str]) -> Any:
        """The settings for a site. One of a single station also answers to that station's code."""
        named = names_for(name, self.__dict__["stations"])
        is_own = len(codes) == 1 and (not named or names_for(codes[0], [name]))
        return self.for_station(codes[0] if is_own else name)
