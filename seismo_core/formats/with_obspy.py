"""Which of ObsPy's formats a file is in, and reading it with errors in the user's words."""

import glob
import tempfile
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Literal

from seismo_core.basics import InputError, is_our_fault
from seismo_core.files import read_bytes
from seismo_core.formats.input_file import InputFile

Content = Literal["waveform", "inventory", "event"]
LIMIT_MB = 500
_NEVER = ("PICKLE",)  # merely testing for it would run code from the file
_SHOWN_WARNINGS = 3
"""At most this many of ObsPy's warnings are shown, since a damaged file can give one for each of its records."""


def obspy_format(file: InputFile, content: Content) -> str:
    """ObsPy's name for the file's format, or an empty string."""
    from obspy.core.util.base import ENTRY_POINTS

    if content not in file.obspy_formats:
        is_xml = read_bytes(file.path, LIMIT_MB, 100).lstrip().startswith(b"<?xml")
        plugins = {} if is_xml and content == "waveform" else ENTRY_POINTS[content]
        names = (name for name in plugins if name not in _NEVER and _is_format(plugins[name], content, name, file.path))
        file.obspy_formats[content] = next(names, "")
    return file.obspy_formats[content]


def _is_format(plugin: Any, content: Content, name: str, path: Path) -> bool:
    from obspy.core.util.misc import buffered_load_entry_point

    with warnings.catch_warnings(action="ignore"):
        test = buffered_load_entry_point(plugin.dist.name, f"obspy.plugin.{content}.{name}", "isFormat")
        try:
            return bool(test(str(path)))
        except Exception as error:  # on a file of another format, ObsPy's tests raise errors of every type
            if is_our_fault(error):
                raise
            return False


def read_with_obspy(file: InputFile, content: Content, name: str = "", instead: bytes = b"") -> Any:
    """A Stream, Inventory or Catalog. What ObsPy found odd goes into the account.

    We check SAC's header and count Nordic's lost lines ourselves, so what ObsPy says of those two matters less.

    `name` is the format, if it is known. `instead` stands in for the file's own bytes.
    """
    import obspy

    if not (name := name or obspy_format(file, content)):
        what = {"waveform": "a waveform", "inventory": "station metadata", "event": "an event file"}[content]
        raise InputError(f"{file} is not {what} in any format that ObsPy reads, or it is cut short.")
    read_bytes(file.path, LIMIT_MB, 1)
    file.account.format = name
    reader = {"waveform": obspy.read, "inventory": obspy.read_inventory, "event": obspy.read_events}[content]
    with ExitStack() as stack:
        caught = stack.enter_context(warnings.catch_warnings(record=True, action="always"))
        source = file.path.resolve()
        if instead:  # some of the readers take only a file's name
            source = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "file"
            source.write_bytes(instead)
        try:
            result = reader(glob.escape(str(source)), format=name)
        except Exception as error:
            if is_our_fault(error) or isinstance(error, MemoryError):
                raise
            cause = " ".join(str(error).split())[:200] or type(error).__name__
            text = f"{file} is a damaged {name} file, or a variant that ObsPy cannot read: {cause}"
            raise InputError(text, code="damaged-file") from None
    said = [warning for warning in caught or () if issubclass(warning.category, UserWarning) and name != "SAC"]
    for text in list(dict.fromkeys(" ".join(str(warning.message).split())[:200] for warning in said))[:_SHOWN_WARNINGS]:
        file.account.assume("library-warning", f"ObsPy reports: {text}", "info" if name == "NORDIC" else "warning")
    return result
