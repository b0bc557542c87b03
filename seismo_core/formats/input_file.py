"""A file that is being read, together with what the user says of it and the account that its reader gives."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from seismo_core.basics import InputError, Progress, no_progress
from seismo_core.formats.account import Account
from seismo_core.formats.file_choices import FileChoices
from seismo_core.formats.text import CODE_PAGES, first_foreign_word, read_encoded
from seismo_core.notices import Notice

TABLE_LIMIT_MB = 100
HEAD_BYTES = 200_000
"""A format is recognised from this many bytes at the start. That holds a whole event with hundreds of picks in XML."""
_ANY_SIZE_MB = 1_000_000


class InputFile:
    """A file that is being read.

    As a string it is its path, for messages. If `text` is given, such as pasted text, it is read instead of a file.
    """

    def __init__(self, path: str | Path, choices: FileChoices | None = None, text: str | None = None) -> None:
        self.path = Path(path)
        self.choices = choices or FileChoices()
        self.account = Account(str(path))
        self.progress: Progress = no_progress
        self.obspy_formats: dict[str, str] = {}
        """ObsPy's name for the file's format, for each kind of content. It is cached because ObsPy's tests are slow."""
        self._text = text
        self.on_disk = text is None

    def __str__(self) -> str:
        return self.account.source

    def text(self, limit_mb: int = TABLE_LIMIT_MB) -> str:
        """The file's whole text. A code page that had to be guessed is noted in the account."""
        if self._text is not None:
            return self._text
        text, encoding = read_encoded(self.path, limit_mb, encoding=self.choices.encoding)
        if encoding in CODE_PAGES and not self.choices.encoding and not text.isascii():
            self.account.code_page = encoding
            guess = f"Its code page is taken as {CODE_PAGES[encoding]}, which gives {first_foreign_word(text)!r}."
            self.account.assume("code-page-guessed", guess)
        return text

    @cached_property
    def head(self) -> str:
        """The start of the text, from which the format is recognised.

        It is empty if the file is not text or is unreadable.
        """
        if self._text is not None:
            return self._text[:HEAD_BYTES]
        with suppress(InputError):
            return read_encoded(self.path, _ANY_SIZE_MB, HEAD_BYTES, self.choices.encoding)[0]
        return ""


def as_input(file: str | Path | InputFile) -> InputFile:
    """Wrap a path as an `InputFile`, for a function whose callers may not need the account."""
    return file if isinstance(file, InputFile) else InputFile(file)


class InputFiles:
    """The files of one command, or of one File > Open, so that their accounts can be reported together."""

    def __init__(self, choices: FileChoices | None = None, by_path: Mapping[Path, FileChoices] | None = None) -> None:
        self.choices = choices or FileChoices()
        self._by_path = by_path or {}
        self._opened: dict[Path, InputFile] = {}

    def open(self, path: str | Path) -> InputFile:
        if (key := Path(path)) not in self._opened:
            self._opened[key] = InputFile(path, self._by_path.get(key, self.choices))
        return self._opened[key]

    @property
    def accounts(self) -> list[Account]:
        return [file.account for file in self._opened.values() if file.account.content]

    @property
    def headers(self) -> list[list[str]]:
        return [[column.name for column in file.account.columns] for file in self._opened.values()]

    @property
    def notices(self) -> list[Notice]:
        return [notice for account in self.accounts for notice in account.notices]
