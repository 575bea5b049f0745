"""What MATLAB, Octave, R and SciPy print for an array, put back into one plain table."""

import itertools
import re
from typing import NamedTuple

from .cells import Lines
from .labels import counts
from .numbers import PLAIN_NUMBER, is_number, not_a_number

_SCALE = re.compile(rf"\s*(?:({PLAIN_NUMBER})\s*\*|Common scale factor is\s+({PLAIN_NUMBER}))\s*")
_COLUMNS = re.compile(r"\s*Columns? (\d{1,9})(?: (?:through|and|to) (\d{1,9}))?:?\s*")
# The size of a sparse matrix, in the words of Octave, SciPy and MATLAB.
_DECLARED = [
    re.compile(pattern.replace("#", r"\d{1,18}"))
    for pattern in (
        r"rows = (?P<rows>#), cols = (?P<columns>#), nnz = (?P<count>#)",
        r"(?P<count>#) stored elements and shape \((?P<rows>#), (?P<columns>#)\)",
        r"(?P<rows>#)[x\u00d7](?P<columns>#) sparse \w+ matrix \((?P<count>#) nonzeros?\)",
    )
]
_NUMPY_PAIR = re.compile(r"\(np\.int\d+\((\d+)\), np\.int\d+\((\d+)\)\)")  # as SciPy 1.13 prints it
_ENTRY = re.compile(r"\s*\((\d{1,18}), ?(\d{1,18})\)\s+(?:->\s+)?(\S+)\s*")
_RULE = re.compile(r"\s*\|?(?:\s*:?-+:?\s*\|)+(?:\s*:?-+:?)?\s*")  # under a header in Markdown
_POSITION = re.compile(r"\s*\[\d{1,9}\]\s+(?:[-+.\d]|NA|Inf)")


class Display(NamedTuple):
    """The lines of a plain table, the factor on its numbers, and whether they are triplets."""

    lines: Lines
    scale: float
    triplets: bool


def undisplayed(lines: Lines, notes: list[str]) -> Display:
    """Any other text comes back as it is."""
    if lines and lines[-1][1].strip() == ">>":  # the next prompt
        lines = lines[:-1]
    scale = 1.0
    for place, (number, line) in enumerate(lines):
        if factor := _SCALE.fullmatch(line):
            scale = float((factor[1] or factor[2]).lower().replace("d", "e"))
            if not 0 < scale < float("inf"):
                raise ValueError(f"line {number} holds a factor that is not positive and finite")
            decimals = len(re.sub(r".*\.(\d*)\s*$|.*", r"\1", lines[-1][1][-40:], count=1))
            rounded = f", and so rounded to the nearest {scale / 10**decimals:g}" * bool(decimals)
            notes.append(f"scaled by {scale:g}{rounded}")
            lines = lines[:place] + lines[place + 1 :]
            break
        if line.split()[-1:] == ["*"] and len(line.split()) <= 2:
            raise not_a_number(number, line.strip(), ", though it seems to be a common factor")
        if _is_data(line):  # a factor further down is refused like any other stray text
            break
    barred = next((k for k, (_, line) in enumerate(lines[:-1]) if "|" in line), None)
    if barred is not None and _RULE.fullmatch(lines[barred + 1][1]):
        lines = lines[: barred + 1] + lines[barred + 2 :]
    lines = _joined_vector(_joined_labelled_blocks(_joined_blocks(lines, notes), notes))
    lines = [(number, _NUMPY_PAIR.sub(r"(\1, \2)", line)) for number, line in lines]
    triplets = bool(lines and _ENTRY.fullmatch(lines[-1][1]))
    if triplets:
        _require_declared_entries(lines)
        entries = ((number, line, _ENTRY.fullmatch(line)) for number, line in lines)
        lines = [(n, " ".join(entry.groups()) if entry else line) for n, line, entry in entries]
    return Display(lines, scale, triplets)


def _require_declared_entries(lines: Lines) -> None:
    """A print of a sparse matrix shows its empty last rows only in the heading."""
    heading = list(itertools.takewhile(lambda line: not _ENTRY.fullmatch(line[1]), lines))
    entries = (_ENTRY.fullmatch(line) for _, line in lines)
    places = [int(index) for entry in entries if entry for index in entry.groups()[:2]]
    size = max(places) + (min(places) == 0)
    actual = {"rows": size, "columns": size, "count": len(places) // 2}
    for number, line in heading:
        for found in filter(None, (pattern.search(line) for pattern in _DECLARED)):
            if {key: int(value) for key, value in found.groupdict().items()} != actual:
                raise ValueError(
                    f"line {number} declares {found[0]!r}, and the {actual['count']:,} entries "
                    f"fill {size} x {size}: lines are missing, or the matrix is singular"
                )


def _is_data(line: str) -> bool:
    return all(map(is_number, line.split()))


def _joined_blocks(lines: Lines, notes: list[str]) -> Lines:
    """The blocks under "Columns 1 through 8" and so on, side by side."""
    heads = [(k, head) for k, (_, line) in enumerate(lines) if (head := _COLUMNS.fullmatch(line))]
    if not heads or (len(heads) == 1 and not heads[0][1][2]):  # "Column 1" alone is a label
        return lines
    blocks: list[Lines] = []
    done = 0
    for (start, head), (end, _) in itertools.pairwise([*heads, (len(lines), heads[0][1])]):
        first, last = int(head[1]), int(head[2] or head[1])
        block = lines[start + 1 : end]
        if first != done + 1:
            raise ValueError(f"line {lines[start][0]} should begin with column {done + 1}")
        if not block or (blocks and len(block) != len(blocks[0])):
            raise ValueError(f"the block under line {lines[start][0]} has {len(block)} rows")
        for number, line in block:
            if len(line.split()) != last - first + 1 or not _is_data(line):
                raise ValueError(
                    f"line {number} should hold the numbers of columns {first} to {last}, "
                    f"got {line.strip()[:60]!r}"
                )
        blocks.append(block)
        done = last
    return lines[: heads[0][0]] + _side_by_side(blocks, notes)


def _joined_labelled_blocks(lines: Lines, notes: list[str]) -> Lines:
    """A wide matrix as R and pandas wrap it: each block has a header, and repeats the labels."""
    # The last header is the first line from the end with fewer words: it has no label.
    widths = (len(line.split()) for _, line in reversed(lines[len(lines) // 2 :]))
    last = next(widths, 0)
    height = next((k for k, width in enumerate(widths, start=2) if width != last), 0)
    names = [line.split()[0] for _, line in lines[1 - height :]] if height and last else []
    if all(map(is_number, names)) and not (names[1:] and counts(names)):
        return lines
    blocks: list[Lines] = []
    for end in range(len(lines), height - 1, -height):
        (number, head), *body = lines[end - height : end]
        head = head.rstrip(" \\")
        rows = [(n, line.split()) for n, line in body]
        width = len(head.split()) + 1
        if any(len(row) != width for _, row in rows) or [row[0] for _, row in rows] != names:
            break
        blocks.append([(number, head), *((n, " ".join(row[1:])) for n, row in rows)])
    if len(blocks) < 2:
        return lines
    joined = zip(["", *names], _side_by_side(blocks[::-1], notes), strict=True)
    return lines[: -height * len(blocks)] + [(n, f"{name} {row}") for name, (n, row) in joined]


def _side_by_side(blocks: list[Lines], notes: list[str]) -> Lines:
    if len(blocks) > 1:
        notes.append(f"joined {len(blocks)} blocks of columns")
    rows = zip(*blocks, strict=True)
    return [(row[0][0], " ".join(part for _, part in row)) for row in rows]


def _joined_vector(lines: Lines) -> Lines:
    """R's print of a vector, each of whose lines begins with the position of its first entry."""
    start = len(lines)
    while start and _POSITION.match(lines[start - 1][1]):
        start -= 1
    labels = [line.split()[0] for _, line in lines[start:]]
    if counts([label.strip("[]") for label in labels]):
        return lines  # they number the rows
    words: list[str] = []
    for label, (number, line) in zip(labels, lines[start:], strict=True):
        if label != f"[{len(words) + 1}]":
            raise ValueError(f"line {number} should begin with its position, [{len(words) + 1}]")
        words += line.split()[1:]
    return [*lines[:start], (lines[start][0], " ".join(["[1]", *words]))]
