"""The JSON schema and the manual's reference page, both made from the settings models.

``python -m crustflow.config.reference`` rewrites the two files in a checkout.
"""

import inspect
import json
from collections.abc import Iterator
from typing import Any, get_args, get_origin

from pydantic.fields import FieldInfo

from crustflow.config.base import OneOrMore, Settings
from crustflow.config.region import Region
from crustflow.runtime.paths import workflow_root

HEADER = """# Region file reference

<!-- Made by `python -m crustflow.config.reference`. Edit the models in src/crustflow/config. -->

Every key is optional unless its default is given as required. Where a key takes a list of
files, codes or widths, a single value serves too. A section's `stations` map takes the section's
other keys for one station, named `STA` or `NET.STA`.
"""


def _bound_numbers(node: Any, limits: list[float] | None = None) -> None:
    """Move each `range` onto the numbers beneath it, where editors understand it."""
    if isinstance(node, dict):
        if isinstance(node.get("range"), list):
            limits, unit = node.pop("range"), node.pop("unit")
            node["description"] += f" Unit: {unit}." if unit else ""
        if limits and node.get("type") in ("number", "integer"):
            node["minimum"], node["maximum"] = limits
    for child in (
        node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    ):
        _bound_numbers(child, limits)


def _sections(annotation: Any) -> list[type[Settings]]:
    if get_origin(annotation) is None and inspect.isclass(annotation):
        return [annotation] if issubclass(annotation, Settings) else []
    return [section for inner in get_args(annotation) for section in _sections(inner)]


def _models(model: type[Settings]) -> Iterator[type[Settings]]:
    yield model
    for field in model.model_fields.values():
        for section in _sections(field.annotation):
            yield from _models(section)


def _takes_one_or_more(field: FieldInfo) -> bool:
    optional = (getattr(inner, "__metadata__", ()) for inner in get_args(field.annotation))
    return any(OneOrMore in metadata for metadata in (field.metadata, *optional))


def json_schema() -> str:
    """The schema that gives editors completion and checks in a region file."""
    schema = Region.model_json_schema()
    for model in _models(Region):
        definition = schema["$defs"].get(model.__name__, schema)
        definition.pop("required", None)  # `extends` may supply any key.
        for name, field in model.model_fields.items():
            entry = definition["properties"][name]
            entry.pop("title", None)
            if _sections(field.annotation):
                entry.pop("default", None)
            forms = entry.get("anyOf") or [
                {key: entry[key] for key in ("type", "items") if key in entry}
            ]
            if _takes_one_or_more(field):
                entry.pop("type", None)
                entry["anyOf"] = [*forms, next(form["items"] for form in forms if "items" in form)]
            for form in forms:
                if form.get("format") == "date-time":  # A plain date is accepted too.
                    del form["format"]
    _bound_numbers(schema)
    return json.dumps(schema, indent=1) + "\n"


def _row(name: str, field: FieldInfo) -> str:
    extra: Any = field.json_schema_extra or {}
    value = field.default.model_dump() if isinstance(field.default, Settings) else field.default
    default = (
        "required"
        if field.is_required()
        else "`" + json.dumps(value, default=str).replace('"', "") + "`"
    )
    limits = (
        "{:,.10g} to {:,.10g} {}".format(*extra["range"], extra["unit"]).strip() if extra else ""
    )
    choices = [f"`{one}`" for one in get_args(field.annotation) if isinstance(one, str)]
    return f"| `{name}` | {default} | {limits or ', '.join(choices)} | {field.description} |"


def _pages(model: type[Settings], path: str, seen: dict[type[Settings], str]) -> Iterator[str]:
    seen[model] = path
    rows, below = [], []
    for name, field in model.model_fields.items():
        if not isinstance(field.default, Settings):
            rows.append(_row(name, field))
        key = f"{path}.{name}".lstrip(".") + (
            ".<name>" if get_origin(field.annotation) is dict else ""
        )
        below += [(key, one) for one in _sections(field.annotation) if not issubclass(model, one)]
    yield f"\n## {f'`{path}`' if path else 'Top level'}\n\n{inspect.getdoc(model)}\n"
    if rows:
        yield "\n".join(["\n| key | default | allowed | meaning |", "|---|---|---|---|", *rows, ""])
    for key, section in below:
        if section in seen:
            yield f"\n## `{key}`\n\nThe keys of `{seen[section]}`.\n"
        else:
            yield from _pages(section, key, seen)


def reference_page() -> str:
    """docs/config.md."""
    return HEADER + "".join(_pages(Region, "", {}))


if __name__ == "__main__":
    (workflow_root() / "config" / "region.schema.json").write_text(json_schema(), encoding="utf-8")
    (workflow_root() / "docs" / "config.md").write_text(reference_page(), encoding="utf-8")
