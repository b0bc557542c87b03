"""Variants of SAC and GSE2 that ObsPy refuses or misreads, rewritten as the plain format before it reads them."""

import re
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np

from seismo_core.basics import InputError
from seismo_core.formats.placeholders import SAC_UNDEFINED
from seismo_core.formats.waveforms.uneven import evenly, in_order
from seismo_core.notices import Notice
from seismo_core.waveform import Gap

SAC_HEADER_BYTES = 632
_FLOATS, _INTEGERS = 70, 40
_DELTA, _B, _E = 0, 5, 6
_NZYEAR, _NZMSEC, _NVHDR, _NPTS, _LEVEN = 0, 5, 6, 9, 35
"""The indices of some fields among the header's floats, and among its integers."""
_MARKERS = slice(10, 20)
"""The indices of t0 to t9. If all of them are 0, the program that wrote the file uses 0 for any unknown value."""


@dataclass
class PlainSac:
    content: bytes
    late_s: float = 0.0
    """The correction to the first sample's time, which the single-precision header cannot hold exactly."""
    gaps: tuple[Gap, ...] = ()
    resolved_hz: float | None = None
    notices: list[Notice] = field(default_factory=list)


def sac_byte_order(head: bytes) -> str:
    """`<` or `>`, by the header's version; empty for a file that is not SAC."""
    for order in "<>" if len(head) >= SAC_HEADER_BYTES else "":
        integers = np.frombuffer(head, f"{order}i4", _INTEGERS, 4 * _FLOATS)
        if integers[_NVHDR] in (6, 7) and integers[_NPTS] > 0 and integers[_LEVEN] in (0, 1, SAC_UNDEFINED):
            return order
    return ""


def plain_sac(content: bytes) -> PlainSac:
    """Version 6, evenly sampled, with milliseconds in their field and -12345 for what is not known."""
    order = sac_byte_order(content)
    floats = np.frombuffer(content, f"{order}f4", _FLOATS).copy()
    integers = np.frombuffer(content, f"{order}i4", _INTEGERS, 4 * _FLOATS).copy()
    count, columns = int(integers[_NPTS]), 2 if integers[_LEVEN] == 0 else 1
    end = SAC_HEADER_BYTES + 4 * count * columns
    if len(content) < end:
        text = f"it is a SAC file that is cut short: its header announces {count} samples."
        raise InputError(text, code="damaged-file")
    data = np.frombuffer(content, f"{order}f4", count * columns, SAC_HEADER_BYTES)
    plain = PlainSac(b"")
    if integers[_NVHDR] == 7 and len(content) >= end + 16:  # its footer begins with delta and b in double precision
        plain.late_s = float(np.frombuffer(content, f"{order}f8", 2, end)[1] - floats[_B])
    elif len(content) > end:
        text = (
            f"It goes on for {len(content) - end} bytes after the samples that its header announces. They are left out."
        )
        plain.notices.append(Notice("sizes-disagree", text))
    if columns == 2:  # the times follow the amplitudes
        values = np.where(data[:count] == SAC_UNDEFINED, np.nan, data[:count]).astype(float)
        times, values = in_order(data[count:].astype(float), values, plain.notices)
        floats[_DELTA], data, plain.gaps, plain.resolved_hz = evenly(times - times[0], values, plain.notices)
        floats[_B], floats[_E] = times[0], times[0] + floats[_DELTA] * (len(data) - 1)
    if 999 < integers[_NZMSEC] < 1_000_000:
        text = f"The header's NZMSEC is {integers[_NZMSEC]}, which is taken as microseconds."
        plain.notices.append(Notice("unit-assumed", text, setting="timing"))
        integers[_NZMSEC] //= 1000
    if 0 < integers[_NZYEAR] < 100:
        text = f"The year is taken as {integers[_NZYEAR] + 1900}."
        plain.notices.append(Notice("century-assumed", text, setting="timing"))
        integers[_NZYEAR] += 1900
    if not floats[_MARKERS].any():
        floats[(floats == 0) & (np.arange(_FLOATS) != _B)] = SAC_UNDEFINED
        text = "The header has 0 where values are not set, so each 0 in it is taken as missing."
        plain.notices.append(Notice("placeholder", text))
    integers[[_NVHDR, _NPTS, _LEVEN]] = 6, len(data), 1
    words = content[4 * (_FLOATS + _INTEGERS) : SAC_HEADER_BYTES]
    plain.content = floats.tobytes() + integers.tobytes() + words + data.astype(f"{order}f4").tobytes()
    return plain


def plain_gse2(content: bytes) -> bytes:
    """Rewrite a GSE2 start time that was rounded up to second 60 as the start of the next minute."""

    def carried(found: re.Match[bytes]) -> bytes:
        minute = datetime.strptime(found[1].decode(), "%Y/%m/%d %H:%M") + timedelta(minutes=1)  # noqa: DTZ007
        return f"WID2 {minute:%Y/%m/%d %H:%M}:00".encode()

    return re.sub(rb"(?m)^WID2 (\d{4}/\d\d/\d\d \d\d:\d\d):60", carried, content)
