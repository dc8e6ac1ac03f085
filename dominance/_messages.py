"""The text of an error or a warning, with the options that it names kept apart as data.

Both classes are strings that read as a Python user would write them. The command looks each
`Option` up, and prints its flag instead. An f-string would lose the options, so join by `Message`.
"""

from collections.abc import Callable
from typing import Self


class Message(str):
    """Its `parts` end to end. Any of them may be an `Option`, or a message itself."""

    parts: tuple[str, ...]

    def __new__(cls, *parts: str) -> Self:
        message = super().__new__(cls, "".join(parts))
        message.parts = parts
        return message

    def __reduce__(self) -> tuple[type, tuple[str]]:
        # A pickled report keeps its warnings as plain text, which any later release can read.
        return str, (str(self),)


class Option(Message):
    """A parameter, a class or a way of calling. Its `template` has a {} for each of `values`."""

    template: str
    values: tuple[object, ...]

    def __new__(cls, template: str, *values: object) -> Self:
        option = super().__new__(cls, template.format(*values))
        option.template, option.values = template, values
        return option


def respell(text: str, spell: Callable[[Option], str]) -> str:
    """With other words for the options. All the rest, such as the user's own names, stays."""
    if isinstance(text, Option):
        return spell(text)
    return "".join(respell(p, spell) for p in text.parts) if isinstance(text, Message) else text
