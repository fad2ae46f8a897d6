"""The one reader of YAML."""

import unicodedata
from pathlib import Path
from typing import Any

import yaml
from yaml.reader import ReaderError

from crustflow.runtime.errors import InputError
from crustflow.runtime.text_files import SAVE_AS_UTF8, UNREADABLE, read_text

LIMIT_MB, MOST_LEVELS, MOST_VALUES = 1, 20, 200_000


class _TextLoader(yaml.SafeLoader):
    """Leaves every scalar but null as text, so that network NO and location 00 stay codes.

    The settings models turn text into numbers, dates and switches where they expect them.
    """

    yaml_implicit_resolvers = {  # noqa: RUF012
        first: [entry for entry in entries if entry[0].endswith((":null", ":merge"))]
        for first, entries in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }


def _refusal(problem: str, place: Any) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=place.start_mark)


def _check_extent(text: str) -> None:
    """Count levels and values as if every alias were written out, before anything is built."""
    anchored: dict[str, tuple[int, int]] = {}
    # For each open list or section: its anchor, the values before it, the deepest level in it.
    opened: list[list[Any]] = [[None, 0, 0]]
    values = 0
    for event in yaml.parse(text, _TextLoader):
        level = len(opened) - 1
        if isinstance(event, yaml.CollectionStartEvent):
            level += 1
            opened.append([event.anchor, values, level])
            values += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before, deepest = opened.pop()
            anchored[anchor], level = (values - before, deepest - level + 1), deepest
        elif isinstance(event, yaml.AliasEvent):
            if any(event.anchor == anchor for anchor, _, _ in opened):
                raise _refusal(f"*{event.anchor} holds itself", event)
            size, height = anchored.get(str(event.anchor), (1, 0))
            values, level = values + size, level + height
        elif isinstance(event, yaml.ScalarEvent):
            values += 1
            if UNREADABLE in event.value:
                raise _refusal(f"a value {SAVE_AS_UTF8[:-1]}", event)
        opened[-1][2] = max(opened[-1][2], level)
        if level > MOST_LEVELS:
            raise _refusal(f"nested {level} deep, over the limit of {MOST_LEVELS}", event)
        if values > MOST_VALUES:
            raise _refusal(f"{values:,} values by here, over the limit of {MOST_VALUES:,}", event)


def _check_keys(node: yaml.Node | None) -> None:
    """YAML readers keep only the last of two equal keys, so a whole section could vanish."""
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            _check_keys(item)
    elif isinstance(node, yaml.MappingNode):
        lines: dict[str, int] = {}
        for key, value in node.value:
            if (name := str(key.value)) in lines:
                raise _refusal(f"{name} is also set on line {lines[name]}. Join the two", key)
            lines[name] = key.start_mark.line + 1
            _check_keys(value)


def _load(text: str) -> Any:
    _check_extent(text)
    loader = _TextLoader(text)
    node = loader.get_single_node()
    _check_keys(node)
    return node and loader.construct_document(node)


def read_yaml(path: Path) -> dict[str, Any]:
    """The top-level mapping of a YAML file, with scalars as text."""
    text = unicodedata.normalize("NFC", read_text(path, LIMIT_MB))
    try:
        content = _load(text)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = "a tab, where YAML needs spaces" if "'\\t'" in str(error.problem) else error.problem
        if error.context and error.context_mark and error.context_mark.line + 1 != line:
            cause = f"{cause} ({error.context} from line {error.context_mark.line + 1})"
        raise InputError(f"{path}, line {line}: {cause}.") from None
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{path}, line {line}: holds a control character. Remove it.") from None
    except ValueError as error:
        raise InputError(f"{path}: a value does not fit its !! tag ({error}).") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{path}: expected sections such as `data:` at the top level.")
    return content or {}
