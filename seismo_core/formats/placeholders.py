"""The values that programs write in place of missing data."""

from datetime import UTC, datetime

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
"""A time of zero. A real event at this very instant is far less likely than an empty field."""
NULL_ISLAND = (0, 0)
"""A latitude and a longitude of zero, in the sea off Guinea."""
SAC_UNDEFINED = -12345
DELETED = {"deleted", "rejected", "not existing", "not_existing", "duplicate", "fake", "cancelled", "canceled"}
"""The words in a status or type column which mean that the author has withdrawn the entry."""


def _spellings(*values: int) -> frozenset[str]:
    plain = [f"{value:.{decimals}f}" for value in values for decimals in range(7)]
    return frozenset([*plain, *(text.replace(".", ",") for text in plain), *(f"{value}." for value in values)])


NO_NUMBER = _spellings(SAC_UNDEFINED, -99999, -999999)
NO_SMALL_NUMBER = _spellings(-999, -9999)
"""These numbers mean a missing value only in a column whose real values are never so large."""
