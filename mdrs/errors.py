"""The exception for damage that cannot be undone."""

from collections.abc import Sequence


class DecodeError(Exception):
    """The damage is more than the code can undo.

    Attributes:
        words: The words that failed, counted through the batch in C order. For a `ByteCodec` they are
            block numbers; for a `ShardCodec` there are none.
        recovered: From `ByteCodec.decode`, all the data, with the failed blocks as they were received.
    """

    def __init__(self, message: str, words: Sequence[int] = (), recovered: bytes | None = None) -> None:
        super().__init__(message)
        self.words = tuple(words)
        self.recovered = recovered
