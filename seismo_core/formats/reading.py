"""Each kind of content from a path, for scripts. `read_file` also gives the notices and the account."""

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
    """A file's `value`, its `notices` and its `account`. Without a kind, such as `catalogue`, that is recognised."""
    return read(InputFile(path, choices), kind)


def read_waveforms(path: str | Path, choices: FileChoices | None = None) -> list[Channel]:
    """Read the channels of a waveform file: SAC, miniSEED, text, or any other format that ObsPy reads."""
    return read_file(path, "waveform", choices).value


def read_points(path: str | Path) -> Array:
    """The columns `x_px` and `y_px` as an (n, 2) array, in the file's order."""
    return read_file(path, "curve").value


def read_bulletins(path: str | Path) -> list[Bulletin]:
    """The events in a table of arrival times, or in another program's phase file."""
    return read_file(path, "arrivals").value


def read_polarities(path: str | Path) -> dict[str, list[Polarity]]:
    """By event name, from a table of azimuth, takeoff (from the downward vertical) and polarity."""
    return read_file(path, "polarities").value


def read_mechanisms(path: str | Path) -> list[Focal]:
    """From a table of strike, dip and rake, GMT meca, ndk, CMTSOLUTION, Nordic or QuakeML."""
    return read_file(path, "mechanisms").value


def read_catalogue(path: str | Path, progress: Progress = no_progress) -> Catalogue:
    """From a table, or from an agency's or another program's list of events."""
    file = InputFile(path)
    file.progress = progress
    return read(file, "catalogue").value


def read_rules(path: str | Path) -> tuple[Rule, ...]:
    """Columns: scales, a, b and rms; perhaps role, c, low, high and note."""
    return read_file(path, "rules").value


def read_bounds(path: str | Path) -> Bounds:
    """A model table in which any value may be LOW:HIGH. Density and Q may be left out."""
    return read_file(path, "bounds").value


def read_model(name_or_path: str | Path) -> VelocityModel:
    """A shipped model by its name, a table of layers, or another program's model."""
    return model_named(name_or_path, InputFiles())


def model_named(name_or_path: str | Path, files: InputFiles) -> VelocityModel:
    path = Path(name_or_path)
    if not path.is_file() and str(name_or_path).lower() in shipped_models():
        return shipped_models()[str(name_or_path).lower()]
    if not path.exists():
        raise InputError(f"The model {name_or_path} is not a file, nor one of {', '.join(shipped_models())}.")
    return read(files.open(path), "model").value
