import pickle
from dataclasses import replace

import numpy as np
import obspy
import pytest

from seismo_core import InputError
from seismo_core.correction import Gap
from seismo_core.formats import Headers, Sensor, Station, export_waveform
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.instruments.inventory import Inventory
from seismo_core.formats.instruments.stages import reduce_stages
from seismo_core.study.importing import with_companion
from support.coverage import DOUBTFUL
from support.data import shared
from support.pulses import brune_record
from support.reading import read_readings, read_waveforms

PAPER = replace(brune_record(DOUBTFUL, 1e-4, 0.2), gaps=(Gap(3, 4, "time mark"),), resolved_hz=1.1, speed_error=0.02)
HEADERS = Headers(Station(code="ISK", latitude=41, longitude=29), sensor=Sensor(channel="BH1", azimuth_deg=45))


@pytest.mark.parametrize("name", ["a[1].sac", "a.mseed"])
def test_our_own_exports_come_back_whole(tmp_path, name):
    path = tmp_path / name
    export_waveform(path, PAPER, HEADERS, DOUBTFUL.response(), {"instrument": DOUBTFUL.model_dump(mode="json")})
    channel = with_companion(read_waveforms(path)[0], path)
    assert replace(channel.waveform, samples=None) == replace(PAPER, samples=None)
    assert (channel.instrument, channel.headers.sensor.azimuth_deg) == (DOUBTFUL, 45)
    assert channel.headers.station.position == (41, 29)
    path.with_name(name + ".json").unlink()
    response = with_companion(read_waveforms(path)[0], path).instrument.response()
    assert response.at([0.03, 1]) == pytest.approx(DOUBTFUL.response().at([0.03, 1]), rel=1e-3)


def test_an_instrument_is_not_removed_from_ground_displacement(tmp_path):
    export_waveform(tmp_path / "a.sac", replace(PAPER, unit="m"), HEADERS)
    (channel,) = read_waveforms(tmp_path / "a.sac")
    assert channel.waveform.samples / channel.instrument.response().constant == pytest.approx(PAPER.samples, abs=1e-5)
    with pytest.raises(InputError, match="ground displacement already"):
        channel.with_instrument(DOUBTFUL)


def test_pieces_join_with_their_gap(tmp_path):
    trace = obspy.Trace(np.arange(1000, dtype=np.int32), {"delta": 0.1, "station": "A"})
    start = trace.stats.starttime
    obspy.Stream([trace.slice(endtime=start + 30), trace.slice(start + 50)]).write(tmp_path / "a.mseed", format="MSEED")
    (channel,) = read_waveforms(tmp_path / "a.mseed")
    assert channel.waveform.gaps == (Gap(30, 50, "no data"),)


def test_damaged_files_and_pickles_are_refused(tmp_path):
    export_waveform(tmp_path / "a.sac", PAPER, HEADERS)
    (tmp_path / "cut.sac").write_bytes((tmp_path / "a.sac").read_bytes()[:2000])
    (tmp_path / "a.pickle").write_bytes(pickle.dumps(obspy.read(tmp_path / "a.sac"), 2))
    for name in ("cut.sac", "a.pickle", "absent.sac"):
        with pytest.raises(InputError, match=name):
            read_waveforms(tmp_path / name)


def test_responses_agree_with_evalresp():
    inventories = [obspy.read_inventory(), obspy.read_inventory(shared("data/corinth-spectra/stations.xml"))]
    for channel in (
        channel for inventory in inventories for network in inventory for site in network for channel in site
    ):
        frequencies = np.geomspace(0.002, 0.375, 30) * channel.sample_rate
        theirs = channel.response.get_evalresp_response_for_frequencies(frequencies, "DISP")
        ours = reduce_stages(channel.response, channel.sample_rate / 2).at(frequencies)
        assert np.abs(ours) == pytest.approx(np.abs(theirs), rel=0.02)
        assert abs(np.angle(ours[0] / theirs[0])) < 0.3


def test_a_channel_that_the_inventory_lacks_is_named(tmp_path):
    export_waveform(tmp_path / "a.sac", PAPER, HEADERS)
    with pytest.raises(InputError, match=r"no entry for \.ISK\.\.BH1 on 1935-01-04"):
        Inventory([InputFile(shared("data/corinth-spectra/stations.xml"))]).completed(
            read_waveforms(tmp_path / "a.sac")[0]
        )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("station,amplitude,period_s,distance_deg\nA,1,20,30", "the name gives the unit"),
        ("station,amplitude_um,distance_km\nA,1,3000", "line 2: a surface-wave reading needs its period"),
        ("station,amplitude_um,period_s,distance_deg\nA,-1,20,30", "line 2: Amplitude cannot be -1"),
        ("station,comp,amplitude_nm,period_s,distance_deg\nA,Q,1,20,30", "the component 'Q'"),
    ],
)
def test_bad_readings(tmp_path, text, cause):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_readings(tmp_path / "a.csv")
