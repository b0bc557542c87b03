import json

import numpy as np
import obspy
import pytest
import scipy
import tifffile
from PIL import Image

from seismo_core.basics import InputError
from seismo_core.scan import open_scan
from seismo_core.scan.joining.matching import find_seam
from seismo_core.scan.joining.mosaic import Mosaic
from seismo_core.scan.joining.seams import moved, seam_by_hand
from support.data import correlation, shared, sheet_score
from support.drum import drum
from support.parts import torn, write_parts


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    return write_parts(drum()[0].image, tmp_path_factory.mktemp("parts"), 400)


def test_the_joined_picture_is_the_sheet_in_the_first_parts_brightness(parts, tmp_path):
    paths, matrices = parts
    scans = [open_scan(path) for path in paths]
    seams = [find_seam(*scans[:2]), find_seam(*scans[1:])]
    corners = np.array([(0, 0), (scans[2].info.width, scans[2].info.height)])
    assert moved(seams[0].matrix @ seams[1].matrix, corners) == pytest.approx(moved(matrices[2], corners), abs=0.3)
    mosaic = Mosaic(scans, seams)
    mosaic.write(tmp_path / "sheet.tif")
    joined, sheet = open_scan(tmp_path / "sheet.tif"), drum()[0].image[40:-40, 40:-40]
    left, top = (40 - mosaic.corner_px).astype(int).tolist()
    pixels = joined.read(left, top, left + sheet.shape[1], top + sheet.shape[0])
    thirds = list(
        zip(
            *(np.array_split(scipy.ndimage.gaussian_filter(1.0 * image, 1), 3, axis=1) for image in (sheet, pixels)),
            strict=True,
        )
    )
    gains = [np.polyfit(true.ravel(), found.ravel(), 1) for true, found in thirds]
    assert joined.info.tagged_dpi == pytest.approx((400, 400))
    assert min(correlation(true.ravel(), found.ravel()) for true, found in thirds) > 0.99
    assert np.ptp([np.polyval(gain, (60, 160)) for gain in gains], axis=0) == pytest.approx((0, 0), abs=6)


@pytest.mark.parametrize("quarters", [1, 2, 3])
def test_the_next_part_may_lie_on_any_side(tmp_path, quarters):
    image = drum()[0].image[:700, :700]
    halves = [image[:, :450], image[:, 280:]] if quarters == 2 else [image[:450], image[280:]]
    for number, half in enumerate(halves):
        Image.fromarray(half).save(tmp_path / f"{number}.png")
    way = 1 if quarters == 1 else -1
    seam = find_seam(*[open_scan(tmp_path / f"{number}.png") for number in (0, 1)][::way])
    assert seam.matrix[:2, 2] == pytest.approx(way * np.array((280, 0) if quarters == 2 else (0, 280)), abs=0.1)


def test_parts_that_do_not_overlap_are_refused(parts, run, tmp_path):
    code, _, said = run("join", parts[0][0], parts[0][2], "-o", tmp_path / "sheet.tif")
    assert code == 2 and "overlap" in said and "--pair" in said
    assert not list(tmp_path.iterdir())


def test_a_match_that_could_be_one_line_or_one_minute_off_is_refused(tmp_path):
    """Every minute of every line is alike, so nothing tells the true match from the others."""
    minute = drum()[0].image[200:255, 300:615]
    paths, _ = write_parts(np.tile(minute, (12, 6)), tmp_path, 400, count=2)
    with pytest.raises(InputError, match="one line or one minute"):
        find_seam(*map(open_scan, paths))


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [
        ([((700, 100), (50, 100))], "at least two"),
        ([((700, 100), (50, 100)), ((700, 120), (50, 120))], "too close"),
        ([((700, 100), (50, 100)), ((700, 700), (50, 755))], "wrong line"),
        ([((700, 100), (50, 100)), ((700, 7000), (50, 7000))], "outside"),
    ],
)
def test_bad_pairs_of_points_are_named(parts, pairs, cause):
    with pytest.raises(InputError, match=cause):
        seam_by_hand(*map(open_scan, parts[0][:2]), pairs)


def test_parts_of_different_resolutions_are_refused_and_no_part_is_replaced(parts, run, tmp_path):
    first, second, _ = parts[0]
    tifffile.imwrite(tmp_path / "coarse.tif", tifffile.imread(second), resolution=(300, 300))
    assert "different resolutions" in run("join", first, tmp_path / "coarse.tif", "-o", tmp_path / "a.tif")[2]
    assert "one of the inputs" in run("join", first, second, "-o", second, "--overwrite")[2]
    assert "--overwrite" in run("join", first, second, "-o", tmp_path / "coarse.tif")[2]


def test_a_reference_drum_that_is_cut_in_three_gives_its_earthquake(run, tmp_path):
    folder = shared("data/drums/galitzin")
    paths, _ = write_parts(np.asarray(Image.open(folder / "scan.jpg")), tmp_path, 200)
    code, printed, _ = run("join", *paths, "-o", tmp_path / "joined.tif", "--seams", tmp_path / "seams.png", "--json")
    assert code == 0 and [seam["misfit_px"] < 0.5 for seam in json.loads(printed)["seams"]] == [True, True]
    assert Image.open(tmp_path / "seams.png").width > 700
    (tmp_path / "joined.tif").rename(tmp_path / "scan.jpg")  # the scorer's name for it
    for name in ("sheet.json", "truth.npz"):
        (tmp_path / name).write_bytes((folder / name).read_bytes())
    assert sheet_score(tmp_path)["quake_correlation"] >= 0.99


def test_a_torn_sheet_is_refused_and_then_mended(run, tmp_path):
    drawn, time, height = drum()
    tifffile.imwrite(scan := tmp_path / "torn.tif", torn(drawn.image, 900, 30, 25), resolution=(400, 400))
    options = ["--first-mark", "1950-01-01T00:00:20", "-o", tmp_path / "a.sac"]
    code, _, said = run("sheet", scan, *options)
    assert code == 2 and "torn" in said and "smoketrace join" in said
    pairs = [f"--pair=2,899,{row},929,{row + 25}" for row in (100, 700)]
    assert run("join", scan, scan, *pairs, "-o", tmp_path / "whole.tif")[0] == 0
    assert run("sheet", tmp_path / "whole.tif", *options)[0] == 0
    (trace,) = obspy.read(tmp_path / "a.sac")
    since = trace.times() + (trace.stats.starttime - obspy.UTCDateTime(1950, 1, 1))
    assert correlation(trace.data, np.interp(since, time, height)) > 0.99


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [
        ([((929, 125), (899, 100)), ((929, 725), (899, 700))], "sides of the tear are exchanged"),
        ([((899, 100), (929, 725)), ((899, 700), (929, 125))], "by 180°"),
    ],
)
def test_points_on_the_wrong_sides_of_a_tear_or_in_a_crossed_order_are_refused(parts, pairs, cause):
    scan = open_scan(parts[0][1])
    shift = np.array([scan.info.width / 2 - 900, 0])
    with pytest.raises(InputError, match=cause):
        seam_by_hand(scan, scan, np.array(pairs) + shift)
