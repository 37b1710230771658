"""The one error that users are meant to see, and the wording that every layer's messages share."""


class AlphaquiltError(ValueError):
    """A fault that the user can mend. The message names the file, the place and the remedy."""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
