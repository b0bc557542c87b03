import errno
import shutil

import numpy as np
import pytest
import tifffile

from seismo_core import Cancelled, InputError
from seismo_core.scan import Scan, cache, open_scan, raster, tiff
from seismo_core.scan import scan as scan_module
from seismo_core.scan.halving import halve


@pytest.fixture(autouse=True)
def small_is_large(monkeypatch):
    monkeypatch.setattr(scan_module, "IN_MEMORY_PIXELS", 1000)
    monkeypatch.setattr(tiff, "_BAND_PIXELS", 100_000)


def sheet(path, seed=0, **options):
    image = np.random.default_rng(seed).normal(200, 4, (1301, 2903)).astype(np.uint8)
    image[::97] = 90
    tifffile.imwrite(path, image, **options)
    return image


def entries():
    return list(cache.cache_folder().iterdir())


@pytest.mark.parametrize("options", [{}, {"compression": "lzw", "rowsperstrip": 11}, {"tile": (128, 128)}])
def test_levels_built_in_bands_equal_levels_built_whole(tmp_path, options):
    expected = sheet(tmp_path / "a.tif", **options)
    with open_scan(tmp_path / "a.tif") as scan:
        for level in range(scan.level_count):
            width, height = scan.ready_size(level)
            assert np.array_equal(scan.read(3, 5, width, height, level), expected[5:, 3:])
            shown = scan.read_shown(0, 0, width, height, level)
            assert np.array_equal(scan.read_shown(3, 5, width, height, level), shown[5:, 3:])
            expected = halve(expected, light_ink=False)


@pytest.mark.parametrize("slope", [0, 0.02, 0.4, 1])
def test_a_faint_hairline_survives_five_halvings(slope):
    image = np.random.default_rng(1).normal(200, 4, (1024, 1024))
    columns = np.arange(1024)
    image[(301 + slope * columns).astype(int) % 1024, columns] -= 30
    small = image.astype(np.uint8)
    for _ in range(5):
        small = halve(small, light_ink=False)
    assert np.median(np.median(small) - small.min(axis=0)) > 8  # an average would leave 30 / 32


def test_the_top_can_be_read_while_the_rest_is_decoded(tmp_path):
    image, seen = sheet(tmp_path / "a.tif", compression="lzw", rowsperstrip=11), []
    with Scan(tmp_path / "a.tif") as scan:
        scan.load(lambda _: seen.append(scan.read_shown(0, 0, 600, scan.ready_size(0)[1], 0)))
    assert len(seen) > 10
    assert all(np.array_equal(part, image[: len(part), :600]) for part in seen)


def test_the_cache_is_reused_safe_to_delete_and_not_fooled(tmp_path):
    path = tmp_path / "a.tif"
    image = sheet(path, compression="lzw")
    open_scan(path).close()
    with Scan(path) as again:
        assert again.loaded
    (entries()[0] / "level-1").write_bytes(b"cut")
    with Scan(path) as damaged:
        assert not damaged.loaded
    shutil.rmtree(cache.cache_folder())
    with open_scan(path) as rebuilt:
        assert np.array_equal(rebuilt.read(0, 0, 50, 50), image[:50, :50])
    image = sheet(path, seed=5, compression="lzw")
    with open_scan(path) as changed:
        assert np.array_equal(changed.read(0, 0, 50, 50), image[:50, :50])


def test_the_cache_is_bounded(tmp_path, monkeypatch):
    monkeypatch.setenv("SMOKETRACE_CACHE_GB", "0.012")
    for seed in range(4):
        sheet(tmp_path / f"{seed}.tif", seed, compression="packbits")
        open_scan(tmp_path / f"{seed}.tif").close()
    assert sum(file.stat().st_size for entry in entries() for file in entry.iterdir()) <= 12e6
    with Scan(tmp_path / "3.tif") as newest:
        assert newest.loaded


def test_cancelling_or_a_full_disk_leaves_nothing_behind(tmp_path, monkeypatch):
    sheet(tmp_path / "a.tif")

    def cancel(share):
        raise Cancelled

    def full(self, rows):
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(Cancelled):
        open_scan(tmp_path / "a.tif", progress=cancel)
    monkeypatch.setattr(raster.FileRaster, "append", full)
    with pytest.raises(InputError, match="disk is full"):
        open_scan(tmp_path / "a.tif")
    assert entries() == []


def test_zoomed_out_a_mesh_is_no_bar_and_a_lone_line_still_shows(tmp_path):
    sheet = np.full((512, 4096), 220, np.uint8)
    sheet[:256, ::6], sheet[400] = 20, 20
    tifffile.imwrite(tmp_path / "a.tif", sheet)
    with Scan(tmp_path / "a.tif", light_ink=False) as scan:
        scan.load()
        shown = scan.read_shown(0, 0, *scan.ready_size(3), 3)
    assert 100 < np.median(shown[:30]) < 190 and shown[50].max() < 140 < 215 < shown[45].min()


def zero_all(path):
    path.write_bytes(bytes(path.stat().st_size))


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def replace_text(old, new):
    def spoil(path):
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    return spoil


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("level-0", zero_all),
        ("level-1", flip_a_bit),
        ("level-2", lambda path: path.unlink()),
        ("complete.json", zero_all),
        ("complete.json", lambda path: path.write_text("[]")),
        ("complete.json", replace_text('"tones"', '"tunes"')),
        ("complete.json", replace_text('"colour": false', '"colour": true')),
    ],
)
def test_a_damaged_pyramid_is_built_again(tmp_path, name, spoil):
    def levels():
        with open_scan(tmp_path / "a.tif") as scan:
            return scan.tones, [scan.read(0, 0, *scan.ready_size(n), n).tobytes() for n in range(scan.level_count)]

    sheet(tmp_path / "a.tif", compression="lzw")
    sound = levels()
    spoil(entries()[0] / name)
    assert levels() == sound and len(entries()) == 1
    with Scan(tmp_path / "a.tif") as healed:
        assert healed.loaded


def test_pixels_of_a_file_that_was_rewritten_are_not_read(tmp_path):
    sheet(tmp_path / "a.tif")
    with open_scan(tmp_path / "a.tif") as scan:
        with (tmp_path / "a.tif").open("ab") as file:
            file.write(b"more")
        with pytest.raises(InputError, match="changed on disk"):
            scan.read(0, 0, 50, 50)
