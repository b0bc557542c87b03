"""A paragraph of methods for an event's report. It names only what was done, and lists the works that it cites."""

from seismo_core.basics import version
from seismo_core.magnitudes import SCALES
from seismo_core.magnitudes.event import EventSize
from seismo_core.magnitudes.formulas import ISC
from seismo_core.magnitudes.rows import FROM_MS, MW, TRAIN
from seismo_core.magnitudes.settings import MagnitudeSettings
from seismo_core.magnitudes.spectral import PHASES
from seismo_core.study.document.model import Study
from seismo_core.study.document.parts import Record
from seismo_core.study.location.run import EventLocation
from seismo_core.study.location.tables import model_text
from seismo_core.study.tensor.run import model_of
from seismo_core.tensor.event.inversion import EventTensor
from seismo_core.tensor.windows.neighbours import neighbours_of
from seismo_core.words import counted, joined

_BSSA = "Bulletin of the Seismological Society of America"
REFERENCES = {
    "Başarır, 2011": "Başarır, N. (2011). Reassessment of the seismic parameters from historical seismograms of 1912 "
    "Mürefte-Şarköy, 1935 Erdek-Marmara Island and 1963 Çınarcık earthquakes. Thesis.",
    "Bekler, 2004": "Bekler, F. N. (2004). Search of optimal crustal velocities using waveform modelling of local "
    "earthquakes. MSc thesis, Boğaziçi University.",
    "Brune, 1970": "Brune, J. N. (1970). Tectonic stress and the spectra of seismic shear waves from earthquakes. "
    "Journal of Geophysical Research 75, 4997–5009.",
    "Cadek, 1987": "Cadek, O. (1987). Studying earthquake ground motion in Prague from Wiechert seismograph records. "
    "Gerlands Beiträge zur Geophysik 96, 438–447.",
    "Di Giacomo et al., 2015": "Di Giacomo, D., Bondár, I., Storchak, D. A. and others (2015). ISC-GEM: Global "
    "Instrumental Earthquake Catalogue (1900–2009), III. Physics of the Earth and Planetary Interiors 239, 33–47.",
    "Dreger and Romanowicz, 1994": "Dreger, D. and Romanowicz, B. (1994). Source characteristics of events in the San "
    "Francisco Bay region. U.S. Geological Survey Open-File Report 94-176, 301–309.",
    "Dziewonski et al., 1981": "Dziewonski, A. M., Chou, T.-A. and Woodhouse, J. H. (1981). Determination of "
    "earthquake source parameters from waveform data for studies of global and regional seismicity. Journal of "
    "Geophysical Research 86, 2825–2852.",
    "Ekström et al., 2012": "Ekström, G., Nettles, M. and Dziewoński, A. M. (2012). The global CMT project 2004–2010. "
    "Physics of the Earth and Planetary Interiors 200–201, 1–9.",
    "Eshelby, 1957": "Eshelby, J. D. (1957). The determination of the elastic field of an ellipsoidal inclusion, and "
    "related problems. Proceedings of the Royal Society of London A 241, 376–396.",
    "Gutenberg and Richter, 1956": "Gutenberg, B. and Richter, C. F. (1956). Magnitude and energy of earthquakes. "
    "Annali di Geofisica 9, 1–15.",
    "Gutenberg, 1945": "Gutenberg, B. (1945). Amplitudes of surface waves and magnitudes of shallow earthquakes. "
    f"{_BSSA} 35, 3–12.",
    "Hanks and Kanamori, 1979": "Hanks, T. C. and Kanamori, H. (1979). A moment magnitude scale. Journal of "
    "Geophysical Research 84, 2348–2350.",
    "Hanks and Wyss, 1972": "Hanks, T. C. and Wyss, M. (1972). The use of body-wave spectra in the determination of "
    f"seismic-source parameters. {_BSSA} 62, 561–589.",
    "Herak and Herak, 1993": "Herak, M. and Herak, D. (1993). Distance dependence of Ms and calibrating function for "
    f"20 second Rayleigh waves. {_BSSA} 83, 1881–1892.",
    "IASPEI, 2013": "IASPEI (2013). Summary of the Magnitude Working Group's recommendations on standard procedures.",
    "Jeffreys and Bullen, 1940": "Jeffreys, H. and Bullen, K. E. (1940). Seismological Tables. British Association for "
    "the Advancement of Science, London.",
    "Kaneko and Shearer, 2014": "Kaneko, Y. and Shearer, P. M. (2014). Seismic source spectra and estimated stress "
    "drop derived from cohesive-zone models of circular subshear rupture. "
    "Geophysical Journal International 197, 1002–1015.",
    "Kennett and Engdahl, 1991": "Kennett, B. L. N. and Engdahl, E. R. (1991). Traveltimes for global earthquake "
    "location and phase identification. Geophysical Journal International 105, 429–465.",
    "Kennett et al., 1995": "Kennett, B. L. N., Engdahl, E. R. and Buland, R. (1995). Constraints on seismic "
    "velocities in the Earth from traveltimes. Geophysical Journal International 122, 108–124.",
    "Madariaga, 1976": f"Madariaga, R. (1976). Dynamics of an expanding circular fault. {_BSSA} 66, 639–666.",
    "Özalaybey et al., 2002": "Özalaybey, S., Ergin, M., Aktar, M. and others (2002). The 1999 İzmit earthquake "
    f"sequence in Turkey: seismological and tectonic aspects. {_BSSA} 92, 376–386.",
    "Rezapour and Pearce, 1998": "Rezapour, M. and Pearce, R. G. (1998). Bias in surface-wave magnitude Ms due to "
    f"inadequate distance corrections. {_BSSA} 88, 43–61.",
    "Samardjieva et al., 1998": "Samardjieva, E., Payo, G. and others (1998). Creation of a digital database for XXth "
    "century historical earthquakes occurred in the Iberian area. Pure and Applied Geophysics 152, 139–163.",
    "Vaněk et al., 1962": "Vaněk, J., Zátopek, A., Kárník, V. and others (1962). Standardization of magnitude scales. "
    "Bulletin of the Academy of Sciences of the USSR, Geophysics Series 2, 108.",
    "Zhu and Helmberger, 1996": "Zhu, L. and Helmberger, D. V. (1996). Advancement in source estimation techniques "
    f"using broadband regional seismograms. {_BSSA} 86, 1634–1641.",
}
_OF_SCALES = {
    "gutenberg": "Gutenberg, 1945",
    "prague": "Vaněk et al., 1962",
    "herak": "Herak and Herak, 1993",
    "rezapour": "Rezapour and Pearce, 1998",
    "ms_20": "IASPEI, 2013",
    "ms_bb": "IASPEI, 2013",
    "ml": "IASPEI, 2013",
    "isc": "Vaněk et al., 1962",
    "mB": "Gutenberg and Richter, 1956",
    "mB_BB": "IASPEI, 2013",
    "mb": "IASPEI, 2013",
}
_OF_RADII = {
    "brune": "Brune, 1970; Hanks and Wyss, 1972",
    "madariaga": "Madariaga, 1976",
    "kaneko": "Kaneko and Shearer, 2014",
}
_OF_MW = {
    "iaspei": "IASPEI, 2013",
    "1979": "Hanks and Kanamori, 1979",
    "rounded": "as 2/3 log M0 - 6, after Başarır, 2011",
}
_OF_MODELS = {
    "ak135": "Kennett et al., 1995",
    "iasp91": "Kennett and Engdahl, 1991",
    "Jeffreys-Bullen": "Jeffreys and Bullen, 1940",
    "gil7": "Dreger and Romanowicz, 1994",
    "ozalaybey": "Özalaybey et al., 2002",
    "bekler": "Bekler, 2004",
}
_NEIGHBOURS = (
    "Mechanisms and depths like those of other earthquakes within 200 km were favoured, as the Global CMT "
    "catalogue has "
    "them (Dziewonski et al., 1981; Ekström et al., 2012)."
)
_SPREADING = {
    "auto": "1/r to 1500 km and ray theory beyond 30°",
    "1/r": "1/r",
    "regional": "1/r and then 1/√r",
    "ray": "ray theory",
}


def methods(
    study: Study, size: EventSize, located: EventLocation | None, tensor: EventTensor | None
) -> tuple[str, list[str]]:
    """The paragraph, and its references."""
    left_out = study.magnitude_settings(size.event).left_out
    records = [
        record
        for key, record in study.records.items()
        if record.event == size.event and record.has_samples and key not in left_out
    ]
    sentences = [f"The analysis was made with Smoketrace {version()}.", *_records(records)]
    if located and (location := located.location):
        depth = "" if location.depth_range_km else f", with the depth fixed at {location.depth_km:g} km"
        how = (
            "robust least squares"
            if location.settings.misfit == "robust"
            else "least squares, without residuals over 10 s,"
        )
        sentences.append(
            f"The hypocentre was fitted to {counted(int((location.weights > 0).sum()), 'arrival time')} by {how} "
            f"in {_cited(model_text(location))}{depth}."
        )
    sentences += _magnitudes(study, size)
    if tensor and (solution := tensor.solution):
        model = _cited(tensor.model.name or "a layered model")
        count = counted(sum(fit.choice.used for fit in solution.fits), "record")
        sentences.append(
            f"The double couple, depth and moment were sampled from their posterior, given separately shifted windows "
            f"of body and surface waves on {count} (after Zhu and Helmberger, 1996), in {model}."
            if solution.posterior
            else f"The moment tensor was fitted by least squares to {count} at each trial depth, with synthetics for "
            f"{model} passed through each record's own instrument."
        )
        sentences += [_NEIGHBOURS] if solution.regional and _NEIGHBOURS not in sentences else []
    text = " ".join(sentences)
    return text, [reference for key, reference in REFERENCES.items() if key in text]


def _cited(model: str) -> str:
    works = [work for name, work in _OF_MODELS.items() if name in model]
    return f"{model} ({'; '.join(works)})" if works else model


def _records(records: list[Record]) -> list[str]:
    traced = [record for record in records if record.sheet]
    sentences = []
    if records:
        kinds = [(len(traced), "traced on scans"), (len(records) - len(traced), "read from digital files")]
        used = joined([f"{counted(count, 'record')} {how}" for count, how in kinds if count])
        sentences.append(f"We used {used}, from {counted(len({record.station for record in records}), 'station')}.")
    arcs = {record.geometry.model for record in traced if record.geometry.arm_length_mm}
    cited = "; ".join(
        {"cadek": "Cadek, 1987", "samardjieva": "Samardjieva et al., 1998"}[model] for model in sorted(arcs)
    )
    corrected = [f"the pen's arc ({cited})"] if arcs else []
    if any(len(line.marks_px) > 1 for record in traced for line in record.lines):
        corrected.append("the drum's uneven speed, from its time marks")
    sentences += [f"The curves were corrected for {joined(corrected)}."] if corrected else []
    if rubbing := sum(
        bool(record.instrument.kind == "mechanical" and record.instrument.friction) for record in records
    ):
        sentences.append(f"Solid friction was undone in {counted(rubbing, 'record')} before the response was removed.")
    return sentences


def _used_neighbours(study: Study, event: str) -> bool:
    facts = study.events[event]
    wanted = study.tensor_settings(event).windows.neighbours
    return bool(wanted and facts.position and facts.time and neighbours_of(facts.position, facts.time))


def _attenuation(settings: MagnitudeSettings) -> str:
    fitting = settings.fitting
    if fitting.attenuation == "none" or (fitting.attenuation == "auto" and settings.medium.spreading != "auto"):
        return "No attenuation was allowed for."
    return {
        "auto": "The attenuation t* was fitted, with a prior that depends on distance.",
        "fit": "The attenuation t* was fitted.",
        "t-star": "The attenuation t* was held fixed.",
        "q": f"Q was {fitting.q_p:g} for P and {fitting.q_s:g} for S at 1 Hz, "
        f"with a frequency exponent of {fitting.q_exponent:g}.",
    }[fitting.attenuation]


def _magnitudes(study: Study, size: EventSize) -> list[str]:
    magnitude_settings = study.magnitude_settings(size.event)
    sentences = []
    medium = magnitude_settings.medium
    rows = [row for row in size.rows if row.scale == MW and row.included]
    if size.mw_method == TRAIN:
        sentences.append(
            f"Mw ({_OF_MW[medium.mw_formula]}) was found by comparing the long-period wave trains with synthetics for "
            f"{_cited(model_of(study.tensor_settings(size.event)).name or 'a layered model')}, "
            "over all double couples and depths that the records allow."
        )
        if _used_neighbours(study, size.event):
            sentences.append(_NEIGHBOURS)
    if size.mw_is_lower_bound:
        sentences.append("The records give only a lower bound on Mw.")
    if size.mw_method == FROM_MS:
        sentences.append("Mw is a proxy, converted from Ms (Di Giacomo et al., 2015).")
    elif phases := sorted({row.phase for row in rows if row.source}):
        how = "picked by eye on" if all(row.manual for row in rows if row.source) else "fitted to"
        radiation: dict[str, float] = dict(zip(PHASES, (medium.radiation_p, medium.radiation_s), strict=True))
        subject = "The moment was also" if size.mw_method == TRAIN else f"Mw ({_OF_MW[medium.mw_formula]}) was"
        sentences.append(
            f"{subject} taken from "
            f"a source model (Brune, 1970) {how} {joined(phases)}-wave displacement spectra, with a density of "
            f"{medium.density_kg_m3:g} kg/m³, velocities of {medium.vp_km_s:g} and {medium.vs_km_s:g} km/s, and "
            f"spreading by {_SPREADING[medium.spreading]}. The radiation was taken as "
            f"{joined([f'{radiation[phase]:g} for {phase}' for phase in phases])}. "
            f"{_attenuation(magnitude_settings)}"
        )
        constants = joined([f"{medium.radius_constant(phase):g} for {phase}" for phase in phases])
        source = f" ({_OF_RADII[medium.radius_model]})" if medium.radius_model in _OF_RADII else ""
        sentences.append(f"The source radius is k Vs over the corner frequency, with k = {constants}{source}.")
        sentences.append("The stress drop is that of a circular crack (Eshelby, 1957).")
    scales = [summary.scale for summary in size.summaries if summary.scale in SCALES and not summary.out_of_range]
    scales = [scale for scale in scales if scale != ISC or "prague" not in scales]  # it is the same formula
    if scales:
        named = [f"{SCALES[scale].name.split()[0]} ({_OF_SCALES[scale]})" for scale in scales]
        sentences.append(f"Amplitudes gave {joined(named)}.")
    if any(row.correction for row in size.rows):
        sentences.append("Station corrections, found from all the study's events, were added to those magnitudes.")
    return [*sentences, "Intervals are of 90 %."] if sentences else []
