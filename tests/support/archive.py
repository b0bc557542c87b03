"""A small archive of drawn sheets."""

import tifffile

from support.drum import drum

HEADER = (
    "File;Station;Site;Lat;Lon;Channel;First mark;Period (s);Damping;Galvo period (s);Galvo damping;Gain;"
    "Sensor type;Recorder type;Recording type;Original location"
)
FACTS = "ISK;İstanbul;41 03.9 N;29,06;LHZ;09.08.1912 01:00;12;1;12;1;700;Galitzin;Drum;photographic;Kandilli, oda 3"


def write_archive(folder, names, more_rows=()):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        tifffile.imwrite(folder / name, drum()[0].image, resolution=(400, 400))
    (folder / "metadata.csv").write_text(
        "\n".join([HEADER, *(f"{name};{FACTS}" for name in names), *more_rows]), "cp1254"
    )
    return folder
