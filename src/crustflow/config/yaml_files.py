"""The one reader of YAML."""

from pathlib import Path
from typing import Any

import yaml

from crustflow.runtime.errors import InputError


class _TextLoader(yaml.SafeLoader):
    """Leaves every scalar but null as text, so that network NO and location 00 stay codes.

    The settings models turn text into numbers, dates and switches where they expect them.
    """

    yaml_implicit_resolvers = {  # noqa: RUF012
        first: [entry for entry in entries if entry[0].endswith((":null", ":merge"))]
        for first, entries in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }


def read_yaml(path: Path) -> dict[str, Any]:
    """The top-level mapping of a YAML file, with scalars as text."""
    try:
        content = yaml.load(path.read_bytes(), _TextLoader)
    except yaml.YAMLError as error:
        raise InputError(f"{path}: not valid YAML. {error}") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{path}: expected sections such as `data:` at the top level.")
    return content or {}
