"""Counts and lists in running text."""

from collections.abc import Iterable, Sequence


def counted(count: int, noun: str) -> str:
    """A count with its noun, like "1 row" or "3 rows"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def joined(words: Sequence[str]) -> str:
    """Words as a list in a sentence, like "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def listed(names: Iterable[str], max_count: int = 8, max_length: int = 60) -> str:
    """Names as a list of limited length, like "a, b and 5 more"."""
    every = list(names)
    shown = ", ".join(name[:max_length] for name in every[:max_count])
    return f"{shown} and {len(every) - max_count} more" if len(every) > max_count else shown
