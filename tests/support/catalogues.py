"""Random catalogues with a known law."""

import numpy as np


def magnitudes(rng, count, mc=2.0, b=1.0, fade=0.2):
    """Complete from Mc's bin up. Below it, the share that is detected falls tenfold in each `fade`, as well as the
    law rises.
    """
    edge = mc - 0.05
    share_below = b * fade / (1 + b * fade)
    below = rng.uniform(size=count) < share_below
    return np.round(
        np.where(
            below, edge - rng.exponential(fade / np.log(10), count), edge + rng.exponential(1 / (b * np.log(10)), count)
        ),
        1,
    )


def region(seed, count):
    """Years, latitudes, longitudes and magnitudes in western Turkey. Mc is 2.5 west of 29° and 3.2 east of it."""
    rng = np.random.default_rng(seed)
    latitudes, longitudes = rng.uniform(35, 42, count), rng.uniform(26, 32, count)
    return (
        np.sort(rng.uniform(1964, 2011, count)),
        latitudes,
        longitudes,
        magnitudes(rng, count, 2.5) + 0.7 * (longitudes > 29),
    )


def _rows(seed, count):
    years, latitudes, longitudes, sizes = region(seed, count)
    times = (np.datetime64("1970") + ((years - 1970) * 3.15576e10).astype("timedelta64[ms]")).astype(str)
    scales = [("ISK", "ML", 0.39, 0.93), ("ISC", "mb", 0.38, 0.98), ("GCMT", "MW", 0, 1)]
    for n, (time, latitude, longitude, size) in enumerate(zip(times, latitudes, longitudes, sizes, strict=True)):
        own = scales[: 1 + (n % 50 < 30) + (n % 50 == 0)]
        yield n + 1, time, latitude, longitude, [(agency, kind, (size - a) / b) for agency, kind, a, b in own]


def write_isf(path, count, seed=0):
    """With 1.62 magnitudes to an event, as in Leptokaropoulos et al. (2013)."""
    with path.open("w") as file:
        for n, time, latitude, longitude, sizes in _rows(seed, count):
            file.write(
                f"Event {n:10d} Turkey\n   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth\n"
            )
            origin = (
                f"{time[:10].replace('-', '/')} {time[11:22]}{latitude:22.4f}{longitude:10.4f}{10:22.1f}{'ke ISC':>45}"
            )
            file.write(f"{origin}\n\nMagnitude  Err Nsta Author      OrigID\n")
            file.writelines(f"{kind:6}{value:4.1f}{'':10}{agency:9}{n:9d}\n" for agency, kind, value in sizes)
            file.write("\n")
    return path


def write_long_table(path, count, seed=0):
    with path.open("w") as file:
        file.write("event,time,latitude,longitude,depth_km,agency,magnitude_type,magnitude\n")
        for n, time, latitude, longitude, sizes in _rows(seed, count):
            file.writelines(
                f"{n},{time},{latitude:.4f},{longitude:.4f},10,{agency},{kind},{value:.2f}\n"
                for agency, kind, value in sizes
            )
    return path
