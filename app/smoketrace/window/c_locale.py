"""Keeping the user's locale away from C libraries that assume English."""

import locale
from contextlib import suppress

_NEUTRAL_LETTERS = ("C.UTF-8", "UTF-8", "C")
"""Names of a neutral locale. The first exists on Linux, the second on macOS, and the last everywhere."""


def use_neutral_locale() -> None:
    """Call it after the `QApplication` is made, since that hands the user's locale to the C library.

    In Turkish and Azeri, `toupper('i')` is not `I`, so PySide finds no setter for `QTimer(interval=...)`. A decimal
    comma or translated month names would likewise change how files are read. Qt's own `QLocale` is not affected.
    """
    for category in (locale.LC_NUMERIC, locale.LC_TIME):
        locale.setlocale(category, "C")
    for name in _NEUTRAL_LETTERS:
        with suppress(locale.Error):
            locale.setlocale(locale.LC_CTYPE, name)
            return
