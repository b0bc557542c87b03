"""Brune pulses through an instrument, by a time-domain solution that shares nothing with the spectral code."""

import numpy as np
from scipy import signal

from seismo_core.correction import Waveform
from seismo_core.times import parse_utc

START = parse_utc("1935-01-04 14:41:30")


def brune_record(instrument, level_m_s, corner_hz, onset_s=100.0, duration_s=300.0, delta_s=0.1):
    """The pulse level w² t exp(-w t) is the impulse response of level w² / (s + w)²."""
    response, w = instrument.response(), 2 * np.pi * corner_hz
    system = (response.zeros, [*response.poles, -w, -w], response.constant * level_m_s * w**2)
    fine = 8
    after = signal.impulse(system, T=np.arange(0, duration_s - onset_s, delta_s / fine))[1]
    samples = signal.resample_poly(np.r_[np.zeros(round(onset_s / delta_s * fine)), after], 1, fine)
    return Waveform(START, delta_s, samples, "mm")


def true_mw(level_m_s, distance_km, speed_km_s=3.5, radiation=0.63):
    moment = 4 * np.pi * 2700 * (speed_km_s * 1000) ** 3 * level_m_s * distance_km * 1000 / (radiation * 2)
    return (np.log10(moment) - 9.1) / 1.5
