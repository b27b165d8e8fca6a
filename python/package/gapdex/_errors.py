"""The package's exceptions and warnings. Each is one of Python's own kinds."""


class QueryError(ValueError):
    """A query is malformed, or asks what the index cannot answer.

    `query[span[0]:span[1]]` is the part at fault.
    """

    def __init__(self, message: str, query: str = "", span: tuple[int, int] = (0, 0)) -> None:
        super().__init__(message)
        self.query = query
        self.span = span


class IndexFileError(ValueError):
    """A file is damaged, is not an index, or was written by a later release."""


class HintWarning(UserWarning):
    """A query is valid, but probably not what was meant."""


class InputWarning(UserWarning):
    """Some input was skipped or repaired, or a name to delete matched nothing."""
