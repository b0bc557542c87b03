"""A fitted calibration in words and as a table."""

from seismo_core.instruments import Instrument
from seismo_core.instruments.calibration import CalibrationFit
from seismo_core.parameters import declared
from seismo_core.study.listing import Listing

_NAMES = ("period_s", "damping", "galvo_period_s", "galvo_damping", "friction", "gain")


def fitted_names(fit: CalibrationFit) -> list[str]:
    paired = {name for pair in fit.instrument.correlations for name in pair[:2]} or {"period_s"}
    return [name for name in _NAMES if name in paired]


def constants_listing(fit: CalibrationFit, entered: Instrument) -> Listing:
    rows = []
    for name in fitted_names(fit):
        field = Instrument.model_fields[name]
        before = entered.h if name == "damping" else getattr(entered, name)
        label = f"{field.title} ({unit})" if (unit := declared(field)["unit"]) else field.title
        found = f"{getattr(fit.instrument, name):.4g} ± {fit.instrument.errors[name]:g}"
        rows.append([label, found, "" if before is None else f"{before:.4g}"])
    return Listing(("Constant", "Fitted", "Entered"), rows)


def verdict(fit: CalibrationFit) -> list[str]:
    """The misfits, and what else the user should know."""
    lines = [f"The fit is off by {100 * fit.misfit:.1f} % of the height."]
    if fit.predicted_misfit is not None:
        agreement = "agree with it" if fit.agrees else "disagree with it"
        lines.append(f"The entered constants {agreement}, and are off by {100 * fit.predicted_misfit:.1f} %.")
    if "gain" not in fitted_names(fit) and fit.instrument.gain:
        lines.append("The gain stays as entered.")
    return [*lines, *fit.notes]
