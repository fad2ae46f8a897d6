"""How the parts of the public surface are listed, to be compared with `surface.yaml`."""

import inspect
from typing import get_args, get_origin

from crustflow.config.base import Settings


def _sections(annotation):
    if get_origin(annotation) is None and inspect.isclass(annotation):
        return [annotation] if issubclass(annotation, Settings) else []
    return [section for inner in get_args(annotation) for section in _sections(inner)]


def config_keys(model, path=""):
    """The keys of each section, by its dotted path."""
    found = {path or "top": list(model.model_fields)}
    for name, field in model.model_fields.items():
        for section in _sections(field.annotation):
            if not issubclass(model, section):  # A `stations` map repeats its section's keys.
                found |= config_keys(section, f"{path}.{name}".lstrip("."))
    return found


def parameters(function):
    """Names in order, with `?` after those that may be left out."""
    return [
        one.name + "?" * (one.default is not one.empty)
        for one in inspect.signature(function).parameters.values()
        if one.name != "self"
    ]
