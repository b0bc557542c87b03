"""A made-up bulletin whose amplitudes follow Herak and Herak's formula, with known station terms."""

import numpy as np

STATION_TERMS = {"İST": 0.2, "ATH": -0.2, "=UPP": 0.1, "DBN": -0.1, "PUL": 0.0}


def write_bulletin(path, events=12, scatter=0.03):
    rng, lines = np.random.default_rng(0), ["Event;Station;Component;Amplitude (µm);Period (s);Distance (deg);Mw"]
    for number in range(events):
        mw = 5.5 + 2 * number / events
        for station, term in STATION_TERMS.items():
            distance = 10 ** rng.uniform(0.8, 1.9)
            size = mw + term + rng.normal(0, scatter) - 1.094 * np.log10(distance) - 4.429
            lines.append(f"Quake {number};{station};Z;{20 * 10**size:.4f};20;{distance:.4f};{mw}".replace(".", ","))
    path.write_text("\n".join(lines), "utf-8")
    return path
