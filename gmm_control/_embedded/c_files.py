"""What all generated C shares: templates, tables, comments, and a header beside its source."""

import os
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from .._base import checks
from .._version import __version__
from .arithmetic import Arithmetic
from .text import harmless

_WIDTH = 100
_KEYWORDS = """
    auto break case char const continue default do double else enum extern float for goto if inline
    int long register restrict return short signed sizeof static struct switch typedef union
    unsigned void volatile while
""".split()  # noqa: SIM905
_BYTES = {"double": 8, "float": 4, "int64_t": 8, "int32_t": 4, "int": 4, "short": 2}
#: The first line of each file says this, and no file without it is overwritten.
_MARK = "written by gmm-control"


def identifier(name: str) -> str:
    """The prefix of all names in a file, checked."""
    checks.instance("name", name, str)
    if not re.fullmatch("[A-Za-z][A-Za-z0-9_]*", name) or name in _KEYWORDS:
        raise ValueError(
            "name must be a C identifier that is not reserved: an ASCII letter, then letters, "
            f"digits or underscores, and no keyword; got {checks.describe(name)}"
        )
    return name


def render(template: str, package: str = __package__, /, **context: Any) -> str:
    """Fill in a file of the folder "templates" of `package`, or else of this one."""
    return _environment(package).get_template(template).render(context)


@cache
def _environment(package: str) -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(each) for each in (package, __package__)]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(literal=literal, harmless=harmless, comment=_comment)
    return environment


def _comment(paragraphs: Sequence[str]) -> str:
    """The inner lines of a comment. A paragraph that begins with a space is kept as it is."""
    blocks = (
        text if text.startswith(" ") else textwrap.fill(text, _WIDTH - 3, break_on_hyphens=False)
        for text in paragraphs
    )
    return "\n".join(f" * {line}".rstrip() for line in "\n\n".join(blocks).split("\n"))


def literal(value: Any, kind: str) -> str:
    """A number of a C type, with the shortest decimals that give the same number back."""
    if kind == "float":
        return f"{np.float32(value)!s}f"
    return repr(float(value) if kind == "double" else int(value))


class Tables:
    """Writes the constants of a function, and counts the bytes of those that are arrays."""

    def __init__(self) -> None:
        self.bytes = 0

    def __call__(self, kind: str, name: str, value: Any) -> str:
        """The declaration of a number, a vector or a matrix, for a line that is indented once."""
        array = np.asarray(value)
        if not array.ndim:
            return f"static const {kind} {name} = {literal(array, kind)};"
        self.bytes += array.size * _BYTES[kind]
        rows = [", ".join(literal(entry, kind) for entry in row) for row in np.atleast_2d(array)]
        lines = [f"{{{row}}}," for row in rows] if array.ndim == 2 else rows
        wrapped = (
            textwrap.fill(
                line,
                _WIDTH,
                initial_indent=" " * 8,
                subsequent_indent=" " * (7 + array.ndim),
                break_on_hyphens=False,
            )
            for line in lines
        )
        shape = "".join(f"[{size}]" for size in array.shape)
        return "\n".join([f"static const {kind} {name}{shape} = {{", *wrapped, "    };"])


@dataclass(frozen=True)
class CModule:
    """Generated code, either as one file or as a header and a source.

    Attributes
    ----------
    name : str
        An `identifier`.
    title : str
        Such as "A predictive controller".
    arithmetic : Arithmetic
        The source refuses to compile where this would not keep its rules.
    paragraphs : list of str
        The opening comment, which must hold no text of a user's.
    declarations, definitions : str
        What a caller needs, and the rest.
    macros : dict
        For the header, where each key gets the name in capitals as its prefix. A value is its
        text in C and its meaning.
    signals : dict
        For the header. It maps the name of each argument to the user's names of its entries.
    """

    name: str
    title: str
    arithmetic: Arithmetic
    paragraphs: Sequence[str]
    declarations: str
    definitions: str
    macros: Mapping[str, tuple[object, str]] = field(default_factory=dict)
    signals: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def source(self) -> str:
        """One file that needs no other."""
        return self._render("module.c.j2", has_header=False)

    def write(self, folder: str | os.PathLike[str]) -> tuple[Path, Path]:
        """Write NAME.h and NAME.c, and return their paths. The folder is made if it is missing."""
        if not isinstance(folder, str | os.PathLike):
            raise TypeError(f"folder must be a path, got {checks.describe(folder)}")
        header, source = (Path(folder, self.name + suffix) for suffix in (".h", ".c"))
        texts = self._render("module.h.j2"), self._render("module.c.j2", has_header=True)
        for path in header, source:
            if path.exists() and _MARK.encode() not in path.read_bytes().partition(b"\n")[0]:
                raise FileExistsError(
                    f"{path} exists and was not {_MARK}; choose another name or folder"
                )
        header.parent.mkdir(parents=True, exist_ok=True)
        for path, text in zip((header, source), texts, strict=True):
            path.write_text(text, encoding="ascii", newline="\n")
        return header, source

    def _render(self, template: str, **context: Any) -> str:
        return render(template, **vars(self), mark=_MARK, version=__version__, **context)
