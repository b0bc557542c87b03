import numpy as np
import pytest
import tifffile
from PIL import Image

from seismo_core import InputError
from seismo_core.scan import Frame, open_scan
from support.data import shared

_Y, _X = np.mgrid[:203, :331]
GREY = (127 + 120 * np.sin(_X / 23) * np.cos(_Y / 17)).astype(np.uint8)
RGB = np.dstack([GREY, GREY[::-1], GREY[:, ::-1]])
LUMA = np.asarray(Image.fromarray(RGB).convert("L"))
DEEP = GREY.astype(np.uint16) * 251


def pixels(path, **options):
    with open_scan(path, **options) as scan:
        return scan.read(0, 0, scan.info.width, scan.info.height).astype(int)


@pytest.mark.parametrize(
    ("data", "options", "expected", "tolerance"),
    [
        (GREY, {}, GREY, 0),
        (GREY, {"rowsperstrip": 7, "compression": "lzw", "predictor": True}, GREY, 0),
        (GREY, {"tile": (64, 48), "compression": "deflate"}, GREY, 0),
        (GREY, {"tile": (64, 48)}, GREY, 0),
        (GREY, {"bigtiff": True, "compression": "packbits", "rowsperstrip": 50}, GREY, 0),
        (GREY, {"compression": "jpeg", "rowsperstrip": 32}, GREY, 6),
        (255 - GREY, {"photometric": "miniswhite"}, GREY, 0),
        (DEEP, {}, DEEP, 0),
        (DEEP, {"byteorder": ">"}, DEEP, 0),
        (65535 - DEEP, {"photometric": "miniswhite", "compression": "lzw", "byteorder": ">"}, DEEP, 0),
        (GREY < 128, {"photometric": "miniswhite"}, 255 * (GREY >= 128), 0),
        (RGB, {"photometric": "rgb"}, LUMA, 1),
        (np.dstack([RGB, GREY]), {"photometric": "rgb", "compression": "lzw", "extrasamples": [0]}, LUMA, 1),
        (RGB, {"photometric": "rgb", "compression": "jpeg", "tile": (64, 64)}, LUMA, 8),
        (np.moveaxis(RGB, 2, 0), {"photometric": "rgb", "planarconfig": "separate", "rowsperstrip": 9}, LUMA, 1),
        (RGB.astype(np.uint16) * 257, {"photometric": "rgb"}, LUMA.astype(int) * 257, 257),
        (255 - GREY, {"colormap": np.tile(np.arange(255, -1, -1, dtype=np.uint16) * 257, (3, 1))}, GREY, 0),
    ],
)
def test_kinds_of_tiff(tmp_path, data, options, expected, tolerance):
    tifffile.imwrite(tmp_path / "a.tif", data, **options)
    assert np.abs(pixels(tmp_path / "a.tif") - expected).max() <= tolerance


@pytest.mark.parametrize(
    ("name", "image", "options", "expected", "tolerance"),
    [
        ("a.tif", Image.fromarray(GREY > 127), {"compression": "group4"}, 255 * (GREY > 127), 0),
        ("a.tif", Image.fromarray(GREY > 127), {"compression": "group4", "tiffinfo": {262: 0}}, 255 * (GREY > 127), 0),
        ("a.tif", Image.fromarray(GREY > 127), {"compression": "group3"}, 255 * (GREY > 127), 0),
        ("a.tif", Image.fromarray(RGB), {"compression": "jpeg", "quality": 95}, LUMA, 8),
        ("a.tif", Image.fromarray(GREY).convert("P"), {"compression": "tiff_lzw"}, GREY, 0),
        ("a.png", Image.fromarray(RGB), {}, LUMA, 0),
        ("a.png", Image.fromarray(DEEP), {}, DEEP, 0),
        ("a.png", Image.fromarray(GREY > 127), {}, 255 * (GREY > 127), 0),
        ("misnamed.tif", Image.fromarray(RGB), {"format": "JPEG", "quality": 95}, LUMA, 6),
    ],
)
def test_files_from_another_writer(tmp_path, name, image, options, expected, tolerance):
    image.save(tmp_path / name, **options)
    assert np.abs(pixels(tmp_path / name) - expected).max() <= tolerance


def test_pages_leave_out_thumbnails(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif") as file:
        file.write(GREY[::8, ::8], subfiletype=1)
        file.write(GREY)
        file.write(LUMA[:100])
    assert np.array_equal(pixels(tmp_path / "a.tif"), GREY)
    assert np.array_equal(pixels(tmp_path / "a.tif", page=1), LUMA[:100])
    with pytest.raises(InputError, match="no page 3"):
        pixels(tmp_path / "a.tif", page=2)


@pytest.mark.parametrize(
    ("options", "dpi", "doubt"),
    [
        ({"resolution": (600, 300)}, (600, 300), None),
        ({"resolution": (400, 400), "resolutionunit": "CENTIMETER"}, (1016, 1016), None),
        ({}, None, "does not record"),
        ({"resolution": (1, 1)}, (1, 1), "default"),
        ({"resolution": (72, 72)}, (72, 72), "default"),
        ({"resolution": (3200, 3200)}, (3200, 3200), "film"),
    ],
)
def test_resolution_tags(tmp_path, options, dpi, doubt):
    tifffile.imwrite(tmp_path / "a.tif", GREY, **options)
    with open_scan(tmp_path / "a.tif") as scan:
        assert scan.info.tagged_dpi == dpi
        assert scan.info.dpi_warning is None if doubt is None else doubt in scan.info.dpi_warning


@pytest.mark.parametrize(
    ("name", "light"),
    [
        ("real/pavia-1950/scan.tif", True),
        ("real/arti-1976/scan.tif", False),
        ("real/wwssn-1974/scan.png", True),
        ("real/weston-1971/scan.jpg", False),
        ("real/uccle/scan.jpg", True),
        ("drawn/mesh/scan.tif", False),
    ],
)
def test_light_on_dark_is_detected(name, light):
    with open_scan(shared(f"data/{name}")) as scan:
        assert scan.tones.light_ink is light


@pytest.mark.parametrize("name", ["plain.tif", "lzw.tif", "a.png", "a.jpg"])
@pytest.mark.parametrize("share", [0.001, 0.5, 0.9])
def test_a_truncated_file_is_named(tmp_path, name, share):
    path = tmp_path / name
    Image.fromarray(GREY).save(path, **({"compression": "tiff_lzw"} if name == "lzw.tif" else {}))
    path.write_bytes(path.read_bytes()[: max(6, int(share * path.stat().st_size))])
    with pytest.raises(InputError, match=rf"{name} is cut short"):
        open_scan(path)


def test_other_refusals(tmp_path):
    (tmp_path / "text.tif").write_text("not a picture")
    tifffile.imwrite(tmp_path / "complex.tif", GREY.astype(np.complex64))
    tifffile.imwrite(tmp_path / "huge.tif", GREY)
    with tifffile.TiffFile(tmp_path / "huge.tif", mode="r+b") as file:
        for tag in ("ImageWidth", "ImageLength"):
            file.pages[0].tags[tag].overwrite(400_000)
    for name, cause in {
        "text": "not a TIFF",
        "complex": "not supported",
        "huge": "limit",
        "absent": "no such file",
    }.items():
        with pytest.raises(InputError, match=cause):
            open_scan(tmp_path / f"{name}.tif")


def test_frame_turns_mirrors_and_measures():
    frame = Frame(dpi_x=254, dpi_y=508)
    assert frame.to_mm((100, 100)) == pytest.approx([10, 5])
    assert frame.changed(rotation_deg=90).to_mm((100, 100)) == pytest.approx([-5, 10])
    assert frame.changed(rotation_deg=90, mirror=True).to_mm((100, 100)) == pytest.approx([5, 10])
    assert frame.measured((0, 0), (300, 800), 100) == Frame(dpi_x=127, dpi_y=254)
    assert frame.measured((0, 0), (0, 1000), 25.4, one_axis=True) == Frame(dpi_x=254, dpi_y=1000)


@pytest.mark.parametrize("name", ["a.tif", "a.png", "palette.tif", "large.tif"])
def test_colour_is_kept_and_grey_is_not_taken_for_it(tmp_path, monkeypatch, name):
    if name == "large.tif":
        monkeypatch.setattr("seismo_core.scan.scan.IN_MEMORY_PIXELS", 100)
    image = Image.fromarray(RGB).quantize() if name == "palette.tif" else Image.fromarray(RGB)
    image.save(tmp_path / name)
    for _ in range(2):  # the second time, a large one comes from the cache
        with open_scan(tmp_path / name) as scan:
            assert np.array_equal(scan.read_colour(0, 0, *image.size), np.asarray(image.convert("RGB")))
    Image.fromarray(GREY).convert("RGB").save(tmp_path / f"grey-{name}")
    with open_scan(tmp_path / f"grey-{name}") as scan:
        assert not scan.colour
