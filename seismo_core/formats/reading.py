"""Each kind of content from a path, for scripts. `read_file` also gives the notices and the account."""

from dataclasses import replace
from pathlib import Path

from seismo_core.basics import Array, InputError, Progress, no_progress
from seismo_core.catalogue import Catalogue, Rule
from seismo_core.crust import Bounds
from seismo_core.earth import VelocityModel
from seismo_core.formats.bulletins.bulletin import Bulletin
from seismo_core.formats.file_choices import FileChoices
from seismo_core.formats.input_file import InputFile, InputFiles
from seismo_core.formats.registry import Read, read
from seismo_core.formats.velocity_models.as_text import shipped_models
from seismo_core.formats.waveforms.reading import Channel
from seismo_core.mechanisms import Focal, Polarity


def read_file(path: str | Path, kind: str = "", choices: FileChoices | None = None) -> Read:
    """Read a data file of any supported kind, and report what was used, assumed and left out.

    Parameters
    ----------
    path : str or Path
        The file. For a scan, use `open_scan` instead.
    kind : str, optional
        What to read from the file: `waveform`, `curve`, `response`, `inventory`, `stations`, `event`, `arrivals`,
        `readings`, `corrections`, `polarities`, `mechanisms`, `catalogue`, `rules`, `model` or `bounds`. By default it
        is `choices.content`, or else it is recognised from the file.
    choices : FileChoices, optional
        What the file does not say itself, such as the meanings of its columns or its encoding.

    Returns
    -------
    Read
        Its `value` is the content, of the type that the matching `read_...` function returns. Its `notices` say what
        was assumed or left out. Its `account` names the format, and the meaning that each column was given.

    Raises
    ------
    InputError
        If the file cannot be read, if its format is not recognised, or if it does not hold this kind of content.
    """
    return read(InputFile(path, choices), kind)


def read_waveforms(path: str | Path, choices: FileChoices | None = None) -> list[Channel]:
    """Read the channels of a waveform file: SAC, miniSEED, text, or another format that ObsPy reads.

    The pieces of a channel are joined, and the holes between them are filled and listed as gaps. If the file says
    that a vertical sensor points down, the sign is changed, so that positive is up.

    Parameters
    ----------
    path : str or Path
        The file. If it was exported by Smoketrace, its side file `NAME.json` is read too.
    choices : FileChoices, optional
        What the file does not say itself, such as the unit, the start or the sample interval.

    Returns
    -------
    list of Channel
        One for each channel that has samples.

    Raises
    ------
    InputError
        If the file cannot be read as a waveform, or if a channel has too many samples or no single sampling rate.
    """
    return [_with_normal_polarity(channel) for channel in read_file(path, "waveform", choices).value]


def _with_normal_polarity(channel: Channel) -> Channel:
    if channel.headers.sensor.polarity != "reversed":
        return channel
    waveform = channel.waveform
    return replace(
        channel,
        waveform=replace(waveform, samples=-waveform.samples, steps=(*waveform.steps, "Polarity reversed.")),
        headers=replace(channel.headers, sensor=channel.headers.sensor.changed(polarity="normal")),
    )


def read_points(path: str | Path) -> Array:
    """Read a curve or time marks from a table of scan pixels.

    Parameters
    ----------
    path : str or Path
        A table with the columns `x_px` and `y_px`.

    Returns
    -------
    ndarray
        The (n, 2) points (x, y) in scan pixels, in the file's order.

    Raises
    ------
    InputError
        If the file cannot be read, if a column is missing, or if a value cannot be a pixel coordinate.
    """
    return read_file(path, "curve").value


def read_bulletins(path: str | Path) -> list[Bulletin]:
    """Read the arrival times of one or more events.

    Parameters
    ----------
    path : str or Path
        A table of arrival times, or another program's phase file, such as ISF, QuakeML, Nordic or HYPO71.

    Returns
    -------
    list of Bulletin
        One for each event, with its `arrivals` and any `origins`. Use `read_file` to see which readings were left out.

    Raises
    ------
    InputError
        If the file cannot be read as arrival times.
    """
    return read_file(path, "arrivals").value


def read_polarities(path: str | Path) -> dict[str, list[Polarity]]:
    """Read P first motions, with the directions of their rays.

    Parameters
    ----------
    path : str or Path
        A table of azimuth, takeoff angle and polarity. The azimuth is in degrees clockwise from north, and the takeoff
        angle is in degrees from the downward vertical.

    Returns
    -------
    dict of str to list of Polarity
        The first motions of each event, under the event's name.

    Raises
    ------
    InputError
        If the file cannot be read as first motions.
    """
    return read_file(path, "polarities").value


def read_mechanisms(path: str | Path) -> list[Focal]:
    """Read focal mechanisms.

    Parameters
    ----------
    path : str or Path
        A table of strike, dip and rake in degrees, or a GMT meca, ndk, CMTSOLUTION, Nordic or QuakeML file.

    Returns
    -------
    list of Focal
        The mechanisms, each with one nodal `plane`. An entry of 0/0/0 is taken as missing, and is left out.

    Raises
    ------
    InputError
        If the file cannot be read as mechanisms.
    """
    return read_file(path, "mechanisms").value


def read_catalogue(path: str | Path, progress: Progress = no_progress) -> Catalogue:
    """Read an earthquake catalogue.

    Parameters
    ----------
    path : str or Path
        A table of events, or a list of events in the format of an agency or another program.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1. It may raise `Cancelled` to stop.

    Returns
    -------
    Catalogue
        The events with their magnitudes. Deleted events and placeholder magnitudes such as -9.9 are left out, and its
        `warnings` say so.

    Raises
    ------
    InputError
        If the file cannot be read as a catalogue, or has no events.
    """
    file = InputFile(path)
    file.progress = progress
    return read(file, "catalogue").value


def read_rules(path: str | Path) -> tuple[Rule, ...]:
    """Read rules for converting magnitudes to Mw*.

    Parameters
    ----------
    path : str or Path
        A table with one rule in each row, whose columns are the fields of `Rule`. It needs `scales`, `a`, `b` and
        `rms`. It may also have `role`, `c`, `low`, `high`, `note`, `region`, `form` and `fitted_to`.

    Returns
    -------
    tuple of Rule
        The rules, in the file's order.

    Raises
    ------
    InputError
        If the file cannot be read, if a needed column is missing, or if a rule is not valid.
    """
    return read_file(path, "rules").value


def read_bounds(path: str | Path) -> Bounds:
    """Read the ranges within which `fit_crust` searches for a velocity model.

    Parameters
    ----------
    path : str or Path
        A table of layers, as for `read_model`, in which any value may be a range LOW:HIGH. Density and Q may be left
        out.

    Returns
    -------
    Bounds
        The lowest and the highest values for each layer.

    Raises
    ------
    InputError
        If the file cannot be read as such a table, or if a range is not valid.
    """
    return read_file(path, "bounds").value


def read_model(name_or_path: str | Path) -> VelocityModel:
    """Read a layered velocity model, or get one that comes with Smoketrace.

    Parameters
    ----------
    name_or_path : str or Path
        A table of layers, another program's model file, or the name of a built-in model, such as `ak135-crust`. If a
        file of that name exists, the file is read.

    Returns
    -------
    VelocityModel
        The layers, from the surface down.

    Raises
    ------
    InputError
        If there is no such file or built-in model, or if the file cannot be read as a model.
    """
    return model_named(name_or_path, InputFiles())


def model_named(name_or_path: str | Path, files: InputFiles) -> VelocityModel:
    path = Path(name_or_path)
    if not path.is_file() and str(name_or_path).lower() in shipped_models():
        return shipped_models()[str(name_or_path).lower()]
    if not path.exists():
        raise InputError(f"The model {name_or_path} is not a file, nor one of {', '.join(shipped_models())}.")
    return read(files.open(path), "model").value
