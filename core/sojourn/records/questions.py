"""What a reader of logs asks where it is unsure."""

from collections.abc import Mapping

from sojourn.errors import AmbiguityError


class Question(AmbiguityError):
    """`setting` is a field of the layout or the scope. An empty choice is "no such column".

    If `is_multiple`, the setting takes a list of the choices. For "where" they are values of `column`, and the other
    way to settle it is to ignore that column.
    """

    def __init__(
        self,
        message: str,
        setting: str = "",
        choices: Mapping[str, str] | None = None,
        *,
        is_multiple: bool = False,
        column: str = "",
        suggested: tuple[str, ...] = (),
    ) -> None:
        super().__init__(message, setting, dict(choices or {}))
        self.is_multiple, self.column, self.suggested = is_multiple, column, suggested
