"""SourceSpec's settings for the Corinth event, as our options."""

CLEAN = ("PYR", "PSA", "PAN", "KALE", "SERG")
_SETTINGS = "window_s=5 lead_s=1 vs_km_s=3.36 radiation_s=0.62 max_t_star_s=0.05"
OPTIONS = ["--t-star=fit", "--band=1,30", *(f"--set={setting}" for setting in _SETTINGS.split())]
