"""The JSON keys and the `--set` names of a release.

`python -m support.outputs inputs FOLDER` writes the made-up inputs. With the release installed,
`python -m support.outputs record FOLDER` then prints what to keep in tests/released.
"""

import io
import json
import re
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from pathlib import Path

from smoketrace.cli.main import main

_BYRON = (
    "{data}/byron-tensor/raw/BK.CMB.* {data}/byron-tensor/raw/BK.SAO.* {data}/byron-tensor/stationxml/BK.CMB.xml "
    "{data}/byron-tensor/stationxml/BK.SAO.xml --origin=2019-07-16T20:11:01.47,37.82,-121.76 --band 0.02,0.05"
)
_CORINTH = "{data}/corinth-spectra/waveforms.mseed --inventory {data}/corinth-spectra/stations.xml"
_PHOTO = "{data}/drawn/photo/scan.tif --via=48,732 --via=2400,732"
_MARKS = "--first-mark 1976-05-06T03:07 --instrument mechanical:period=9,damping=0.4,gain=200"
COMMANDS = {
    "trace": f"trace {_PHOTO} -o traced.csv",
    "correct": f"correct curve.csv --dpi 600 --marks {{data}}/drawn/photo/marks.csv {_MARKS} --arm-length 400 -o a.sac",
    "digitize": f"digitize {_PHOTO} {_MARKS} -o b.sac",
    "sheet": f"sheet archive/a.tif {_MARKS} -o c.sac",
    "batch": "batch archive --workers 1",
    "curves": "curves {data}/real/arti-1976/teseo.xcf.gz --path Manual -o d.csv",
    "spectrum": f"spectrum {_CORINTH} --select CL.PSA.* --phase S --window=40,45 --distance-km 20",
    "magnitude": f"magnitude {_CORINTH} {{data}}/corinth-spectra/event.xml",
    "magnitude of readings": "magnitude readings.csv",
    "locate": "locate {data}/bulletins/1935-01-04T1441.csv --date 1935-01-04 --mend",
    "tensor": f"tensor {_BYRON} --model gil7 --depths 10 --compare=233/66/-6",
    "mechanism": "mechanism {data}/northridge-polarities/polarities.csv --step 15",
    "stress": "stress {data}/mechanisms/ganos.csv",
    "crust fit": f"crust fit {_BYRON} --depth 10 --mechanism=233/66/-6 --bounds bounds.txt --set most_lag_s=2",
    "crust times": "crust times times.csv --set speed_doubt_km_s=0.4 --set iterations=3",
    "homogenise": "catalogue homogenise {data}/isc-yunnan/bulletin.isf --fit ISC:MS,GCMT:MW --adopt",
    "completeness": "catalogue completeness {data}/swiss-catalogue/catalogue.csv --set least_range=1 --map mc.csv",
    "recurrence": "catalogue recurrence {data}/swiss-catalogue/catalogue.csv --complete 2023:1.1",
    "stations": "stations Istanbul",
    "inspect": "inspect readings.csv",
    "compare": "compare {modern}",
}


def write_inputs(folder):
    from seismo_core.formats import write_points
    from support.archive import write_archive
    from support.bulletin import write_bulletin
    from support.byron import byron_bounds
    from support.crusts import sequence, write_sequence
    from support.data import shared, table

    write_points(folder / "curve.csv", table(shared("data/drawn/photo/reference.csv"))[:, :2])
    write_archive(folder / "archive", ["a.tif"], [])
    write_bulletin(folder / "readings.csv")
    write_sequence(folder / "times.csv", sequence(events=12, stations=12)[0])
    byron_bounds(folder)


def printed(words):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err, suppress(SystemExit):
        main(words)
    assert out.getvalue(), err.getvalue()
    return out.getvalue()


def key_paths(value, path=""):
    """Keys that are data, such as a station's code, are not lower-case words, and count as one."""
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, path + "[]")}
    if not isinstance(value, dict):
        return set()
    paths = set()
    for key, item in value.items():
        inner = f"{path}.{key if re.fullmatch('[a-z][a-z0-9_]*', key) else '*'}"
        paths |= {inner, *key_paths(item, inner)}
    return paths


def json_keys(name, folder, data):
    """Of what the command prints, and of the side file of its waveform."""
    words = []
    for word in COMMANDS[name].split():
        if word == "{modern}":
            from support.modern import compare_words

            words += map(str, compare_words("samos2020", folder, clean=True)[1:])
        elif word.startswith("{data}"):
            words += sorted(map(str, data.glob(word.removeprefix("{data}/"))))
        else:
            words.append(word)
    with chdir(folder):
        paths = key_paths(json.loads(printed([*words, "--json"])))
        if words[-1].endswith(".sac"):
            paths |= key_paths(json.loads(Path(words[-1] + ".json").read_text("utf-8")), "side file")
    return sorted(paths)


def set_names():
    """By the heading under which `smoketrace settings` lists them."""
    parts = re.split(r"^For (.*):$", printed(["settings"]), flags=re.MULTILINE)[1:]
    return {
        head: re.findall(r"^([a-z]\w*) ", rows, re.MULTILINE)
        for head, rows in zip(parts[::2], parts[1::2], strict=True)
    }


if __name__ == "__main__":
    if sys.argv[1] == "inputs":
        write_inputs(Path(sys.argv[2]))
    else:
        reference = Path(__file__).resolve().parents[3] / "shared/data"
        keys = {name: json_keys(name, Path(sys.argv[2]), reference) for name in COMMANDS}
        sys.stdout.write(json.dumps({"keys": keys, "set": set_names()}).replace("], ", "],\n ") + "\n")
