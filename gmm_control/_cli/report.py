"""What a subcommand returns."""

from typing import Any, NamedTuple


class Report(NamedTuple):
    """The answer twice, as text and as data for JSON, and the exit status."""

    text: str
    data: dict[str, Any]
    status: int = 0
