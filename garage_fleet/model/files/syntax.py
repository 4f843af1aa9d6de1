"""Turns YAML or JSON into lists, mappings and text.

No value is given a type here, so `007`, `NO`, `1e3` and `12:30` stay as they were written, and
no key is dropped, so that a repeated one can be refused. Time and memory are bounded.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import yaml

from garage_fleet.model.errors import InputError
from garage_fleet.model.limits import MAX_NESTING, MAX_VALUES

Tree: TypeAlias = "str | bool | list[Tree] | Pairs | None"
"""Only JSON has booleans and None."""

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_INDENT = re.compile(r"^[ \t\xa0-]*[\t\xa0][ \t\xa0-]*", re.MULTILINE)
_TAB_WIDTHS = (2, 4, 8)
_TOO_DEEP = f"lists and mappings are nested deeper than the limit of {MAX_NESTING}"


@dataclass(frozen=True)
class Pairs:
    """A mapping as it was written."""

    items: list[tuple[Tree, Tree]]


def parse_json(text: str, name: str) -> Tree:
    try:
        tree: Tree = json.loads(
            _trim(text), object_pairs_hook=Pairs, parse_int=str, parse_float=str, parse_constant=str
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{name}: {place}: this is not JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{name}: {_TOO_DEEP}") from None
    return tree


def parse_yaml_or_json(text: str, name: str) -> Tree:
    text = _trim(text)
    if text.lstrip().startswith("{"):
        try:
            return parse_json(text, name)  # Faster, and YAML does not know all its escapes.
        except InputError:
            pass  # It may be YAML in flow style, or JSON with comments.
    text = text.replace(":\xa0", ": ")  # As pasted from a web page.
    errors: list[Exception] = []
    # YAML forbids tabs in indentation, but editors put them there, each with a width of its own.
    for width in _TAB_WIDTHS if _INDENT.search(text) else _TAB_WIDTHS[:1]:
        try:
            return _Composer(_indent_with_spaces(text, width), name).document()
        except (yaml.YAMLError, ValueError, OverflowError) as error:  # Bad escapes leak those.
            errors.append(error)
    raise InputError(f"{name}: {_explain(errors[0], text)}")


def _trim(text: str) -> str:
    """Drop byte-order marks and the end-of-file mark of DOS, and unify the line ends."""
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _indent_with_spaces(text: str, width: int) -> str:
    return _INDENT.sub(lambda indent: indent[0].replace("\xa0", " ").expandtabs(width), text)


def _explain(error: Exception, text: str) -> str:
    if isinstance(error, yaml.MarkedYAMLError) and error.problem_mark:
        cause = error.problem
        if error.context_mark and error.context_mark.line != error.problem_mark.line:
            cause = f"{cause} {error.context} from line {error.context_mark.line + 1}"
        advice = "check its indentation, brackets and quotes"
        if "\ufffd" in text:
            advice += ", and save the file as UTF-8"
        return f"line {error.problem_mark.line + 1}: {cause}; {advice}"
    return f"cannot be read as YAML: {error}"


class _Composer:
    """Builds the tree from the parser's events, and stops as soon as a limit is passed."""

    def __init__(self, text: str, name: str) -> None:
        if unprintable := yaml.reader.Reader.NON_PRINTABLE.search(text):
            line = text.count("\n", 0, unprintable.start()) + 1
            raise InputError(
                f"{name}: line {line}: the control character U+{ord(unprintable[0]):04X} does "
                "not belong in a text file; save it as plain text in UTF-8"
            )
        self._name = name
        self._events: Iterator[yaml.Event] = yaml.parse(text, _LOADER)
        self._anchors: dict[str | None, tuple[Tree, int]] = {}
        self._values = 0

    def document(self) -> Tree:
        found: Tree = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent) and (tree := self._node(event, 0)) != "":
                if found is not None:
                    raise self._error(event, "a second document begins; a file holds one garage")
                found = tree
        return found

    def _node(self, event: yaml.NodeEvent, depth: int) -> Tree:
        before = self._values
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"*{event.anchor} names no anchor; put text in quotes")
            tree, size = self._anchors[event.anchor]
            self._count(event, size)
            return tree
        self._count(event, 1)
        tag = getattr(event, "tag", None)
        if tag and not tag.startswith("tag:yaml.org,2002:"):
            raise self._error(event, f"the tag {tag} means nothing here; put text in quotes")
        tree = event.value if isinstance(event, yaml.ScalarEvent) else self._nest(event, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = tree, self._values - before
        return tree

    def _nest(self, start: yaml.NodeEvent, depth: int) -> Tree:
        if depth > MAX_NESTING:
            raise self._error(start, _TOO_DEEP)
        children = []
        while isinstance(event := next(self._events), yaml.NodeEvent):
            children.append(self._node(event, depth))
        if isinstance(start, yaml.SequenceStartEvent):
            return children
        return Pairs(list(zip(children[::2], children[1::2], strict=True)))

    def _count(self, event: yaml.Event, values: int) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            cause = f"with its aliases written out, the file passes the limit of {MAX_VALUES:,}"
            raise self._error(event, f"{cause} values")

    def _error(self, event: yaml.Event, cause: str) -> InputError:
        line = event.start_mark.line + 1 if event.start_mark else 1
        return InputError(f"{self._name}: line {line}: {cause}")
