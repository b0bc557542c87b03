import bz2
import gzip
import struct
import zlib
from contextlib import suppress

import numpy as np
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

from seismo_core.basics import InputError
from seismo_core.formats.curves import svg, teseo
from seismo_core.formats.curves.outlines import Outline
from seismo_core.scan import Frame, open_scan, xcf_file
from seismo_core.study.document.parts import Record
from seismo_core.study.records.curve_import import export_curves, read_outlines, with_outlines
from seismo_core.tracing.piece import evenly
from support.data import shared, table

FRAME, SIZE = Frame(dpi_x=1016, dpi_y=508), (70, 66)
PIXELS = np.random.default_rng(0).integers(0, 256, (66, 70, 3), np.uint8)
BLANK = Record(event="", station="", sheet="")
GIMP_SVG = b"""<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 20010904//EN" "svg10.dtd">
<svg xmlns="http://www.w3.org/2000/svg" width="0.07in" height="0.13in" viewBox="0 0 70 66">
  <path id="Trace" fill="none" d="M 10.50,10.50 C 10.50,50.50 40.50,50.50 40.50,10.50 M 50.5,20.5 l 10,0" />
</svg>"""


def xcf(pixels, version=0, compression=0):
    """A one-layer image with one path, laid out after GIMP's description of the format."""
    pointer, (height, width, depth) = ">Q" if version >= 11 else ">I", pixels.shape
    path = struct.pack(">3II2s5I4I", 1, 0, 1, 2, b"a", 0, 1, 0, 0, 1, 1, 0, 2, 6)
    path += b"".join(struct.pack(">Iff", n % 3 != 1, *point) for n, point in enumerate([(1, 2)] * 3 + [(9, 8)] * 3))
    head = b"gimp xcf " + (b"v%03d\0" % version if version else b"file\0") + struct.pack(">3I", width, height, 0)
    head += struct.pack(">I", 150) * (version >= 4) + struct.pack(">IIB", 17, 1, compression)
    head += struct.pack(">IIffII", 19, 8, 600, 300, 25, len(path)) + path + bytes(8)
    size = struct.calcsize(pointer)
    head += struct.pack(pointer, len(head) + 3 * size) + bytes(2 * size)
    head += struct.pack(">4I2s8x", width, height, 0 if depth == 3 else 2, 2, b"b")
    head += struct.pack(pointer, len(head) + 2 * size) + bytes(size) + struct.pack(">3I", width, height, depth)
    head += struct.pack(pointer, len(head) + 2 * size) + bytes(size) + struct.pack(">II", width, height)
    tiles = [pixels[y : y + 64, x : x + 64] for y in range(0, height, 64) for x in range(0, width, 64)]
    pack = [
        np.ndarray.tobytes,
        lambda tile: b"".join(
            struct.pack(">BH", 128, plane.size) + plane.tobytes() for plane in tile.transpose(2, 0, 1)
        ),
        lambda tile: zlib.compress(tile.tobytes()),
    ][compression]
    blocks = list(map(pack, tiles))
    starts = len(head) + size * (len(tiles) + 1) + np.cumsum([0, *map(len, blocks[:-1])])
    return head + b"".join(struct.pack(pointer, at) for at in [*starts, 0]) + b"".join(blocks)


@pytest.mark.parametrize(
    ("file", "path"), [("pavia-1950/teseo.xcf.bz2", "Path bezier"), ("arti-1976/teseo.xcf.gz", "Manual")]
)
def test_teseos_own_files(file, path):
    file = shared(f"data/real/{file}")
    with open_scan(file) as scan:
        assert scan.info.tagged_dpi == (1016, 1016)
        assert np.array_equal(
            scan.read(0, 0, scan.info.width, scan.info.height), tifffile.imread(file.with_name("scan.tif"))
        )
    (stroke,) = next(outline for outline in teseo.read_work(file).outlines if outline.name == path).strokes_px
    assert KDTree(evenly(stroke, 0.1)).query(table(file.with_name("reference.csv"))[:, :2])[0].max() < 0.75


@pytest.mark.parametrize(
    ("version", "compression", "pack"), [(0, 0, bytes), (3, 1, gzip.compress), (11, 2, bz2.compress)]
)
def test_versions_and_packings(tmp_path, version, compression, pack):
    (file := tmp_path / "a.xcf").write_bytes(pack(xcf(PIXELS, version, compression)))
    with open_scan(file) as scan:
        assert scan.info.tagged_dpi == (600, 300)
        assert scan.read(0, 0, *SIZE) == pytest.approx(PIXELS @ [0.299, 0.587, 0.114], abs=0.51)
    assert read_outlines(file, SIZE, FRAME)[0].strokes_px[0].tolist() == [[0.5, 1.5], [8.5, 7.5]]


def test_a_file_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(xcf_file, "LIMIT_MB", 1)
    (file := tmp_path / "a.xcf.gz").write_bytes(gzip.compress(xcf(PIXELS) + bytes(2_000_000)))
    with pytest.raises(InputError, match="limit of 1 MB"):
        open_scan(file)


def test_the_athens_curve_keeps_its_order_and_is_written_back(tmp_path):
    file, size, frame = shared("data/real/athens/teseo-curve.txt"), (9000, 4000), Frame(dpi_x=1016, dpi_y=1016)
    (outline,) = read_outlines(file, size, frame)
    assert outline.strokes_px[0][0] == pytest.approx((44.55 * 40 - 0.5, 4000 - 36.625 * 40 - 0.5))
    export_curves(with_outlines(BLANK, [outline], size, frame)[0], tmp_path / "a.txt", size, frame)
    assert np.loadtxt(tmp_path / "a.txt") == pytest.approx(np.loadtxt(file), abs=1e-4)


@pytest.mark.parametrize(
    "text", ["0,5 1\r\n1,5 2\r\n", "Athens\n\nX;Y\n0,5;1\n1,5;2", "# mm\n0.5,1\n1.5,2", "\ufeff 0.5\t1\n1.5\t2\n"]
)
def test_ascii_as_people_save_it(tmp_path, text):
    (file := tmp_path / "a.txt").write_bytes(text.encode())
    assert teseo.read_ascii(file, SIZE, FRAME).strokes_px[0] == pytest.approx(np.array([(19.5, 45.5), (59.5, 25.5)]))


def test_gimps_svg(tmp_path):
    (file := tmp_path / "a.svg").write_bytes(GIMP_SVG)
    (outline,) = read_outlines(file, SIZE, FRAME)
    curve, line = outline.strokes_px
    assert curve[:, 1].max() == pytest.approx(10 + 0.75 * 40, abs=0.05)
    assert line.tolist() == [[50, 20], [60, 20]]
    piece = with_outlines(BLANK, [outline], SIZE, FRAME)[0].lines[0].piece
    assert [stretch.kind for stretch in piece.stretches] == ["ink", "missing", "ink"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"0 0 70 66", b"0 0 700 660", "the scan is 70 x 66"),
        (b"fill", b'transform="scale(2)" fill', "transform"),
        (b'"svg10.dtd">', b'"svg10.dtd" [<!ENTITY a "b">]>', "entities"),
        (b"<path", b"<g", "no path"),
        (b"l 10,0", b"l 1e99,0", "outside any scan"),
    ],
)
def test_svg_refusals(tmp_path, old, new, cause):
    (file := tmp_path / "a.svg").write_bytes(GIMP_SVG.replace(old, new))
    with pytest.raises(InputError, match=cause):
        read_outlines(file, SIZE, FRAME)


@given(st.lists(st.tuples(st.floats(0, 69), st.floats(0, 65)), min_size=2, max_size=30, unique=True))
def test_what_is_written_is_read(tmp_path_factory, points):
    folder, outlines = tmp_path_factory.mktemp("paths"), [Outline("Çınarcık <1>", (np.array(points),))]
    for name, encode in (("a.svg", svg.encode_svg), ("a.txt", teseo.encode_ascii)):
        (folder / name).write_bytes(encode(outlines, SIZE, FRAME))
        assert read_outlines(folder / name, SIZE, FRAME)[0].strokes_px[0] == pytest.approx(np.array(points), abs=0.006)


SOUND = {
    "a.xcf": xcf(PIXELS, 0, 1),
    "b.xcf": xcf(PIXELS[..., :1], 11, 2),
    "a.svg": GIMP_SVG,
    "a.txt": b"0.5 1\n1.5 2\n1.6 1\n",
}


@settings(max_examples=600)
@given(
    st.sampled_from(sorted(SOUND)),
    st.lists(st.tuples(st.integers(0, 340), st.binary(min_size=1, max_size=4)), min_size=1, max_size=4),
    st.none() | st.integers(0, 6000),
)
def test_damaged_files_are_read_or_refused(tmp_path_factory, name, damage, length):
    content = bytearray(SOUND[name])
    for at, junk in damage:
        content[at % len(content) : at % len(content) + len(junk)] = junk
    (file := tmp_path_factory.getbasetemp() / name).write_bytes(content[:length])
    with suppress(InputError):
        assert all(
            np.isfinite(stroke).all() for outline in read_outlines(file, SIZE, FRAME) for stroke in outline.strokes_px
        )
    with suppress(InputError), open_scan(file) as scan:
        assert scan.loaded


def test_a_bad_first_row_is_not_taken_for_a_title(tmp_path):
    (file := tmp_path / "a.txt").write_text("n/a 1.0\n1.5 2\n1.6 3\n")
    with pytest.raises(InputError, match="line 1"):
        teseo.read_ascii(file, SIZE, FRAME)
