# The built-in classes, for editors and type checkers. Written by `python docs/generate.py` from their settings.

from collections.abc import Sequence
from dataclasses import InitVar, dataclass
from os import PathLike
from typing import Any, Literal

from ..estimation.instrument import InstrumentModel
from .filter import SpectrumFilter
from .picker import PeakPicker

@dataclass(kw_only=True, eq=False)
class PeakPickerAuto(PeakPicker):
    """Learns width, shape and noise from the spectrum; needs no tuning."""
    ms_levels: Sequence[int] | int = ()
    """MS levels to pick; the others are copied. If empty, every spectrum that is not yet centroided is picked."""
    intensity_type: Literal['height', 'area'] = 'height'
    """What a centroid's intensity is: its height above the baseline, or its area."""
    fdr: float = 0.02
    """False discovery rate: the share of false peaks that you accept."""
    keep: Literal['auto', 'significant', 'all'] = 'auto'
    """Report the peaks that are significant at 'fdr', or all resolved maxima, each with its q-value. Auto keeps all of thresholded FT scans, and of MS2 scans and pixels that come as islands between zeros."""
    fwhm: float = 0.0
    """Peak width at half height, the same everywhere; 0 learns it. Unit: m/z."""
    resolving_power: float = 0.0
    """m/z over peak width at half height, the same everywhere; 0 learns it."""
    signal_to_noise: float = 0.0
    """Also drop peaks whose S/N is below this, as in PeakPickerHiRes."""
    report_FWHM: bool = False
    """Both widths are always written; with this, the one of 'report_FWHM_unit' is the first array."""
    report_FWHM_unit: Literal['relative', 'absolute'] = 'relative'
    """Relative is the array FWHM_ppm, and absolute is FWHM."""
    spacing_difference_gap: float = 4.0
    """No effect; accepted so that PeakPickerHiRes's parameters can be used as they are."""
    spacing_difference: float = 1.5
    """No effect; accepted so that PeakPickerHiRes's parameters can be used as they are."""
    missing: int = 1
    """No effect; accepted so that PeakPickerHiRes's parameters can be used as they are."""
    allow_missing_flank: bool = False
    """No effect; accepted so that PeakPickerHiRes's parameters can be used as they are."""
    SignalToNoise__max_intensity: int = -1
    """No effect; accepted so that PeakPickerHiRes's parameters can be used as they are."""
    SignalToNoise__auto_max_stdev_factor: float = 3.0
    """No effect; accepted so that PeakPickerHiRes's parameters can be used as they are."""
    SignalToNoise__auto_max_percentile: int = 95
    """No effect; accepted so that PeakPickerHiRes's parameters can be used as they are."""
    SignalToNoise__auto_mode: int = 0
    """No effect; accepted so that PeakPickerHiRes's parameters can be used as they are."""
    SignalToNoise__win_len: float = 200.0
    """No effect; accepted so that PeakPickerHiRes's parameters can be used as they are."""
    SignalToNoise__bin_count: int = 30
    """No effect; accepted so that PeakPickerHiRes's parameters can be used as they are."""
    SignalToNoise__min_required_elements: int = 10
    """No effect; accepted so that PeakPickerHiRes's parameters can be used as they are."""
    SignalToNoise__noise_for_empty_window: float = 1e+20
    """No effect; accepted so that PeakPickerHiRes's parameters can be used as they are."""
    SignalToNoise__write_log_messages: bool = True
    """No effect; accepted so that PeakPickerHiRes's parameters can be used as they are."""
    model: InitVar[InstrumentModel | str | PathLike[str] | None] = None
    SignalToNoise: Any = ...

@dataclass(kw_only=True, eq=False)
class PeakPickerMAPV(PeakPicker):
    """Fits asymmetric pseudo-Voigt peaks after dual-tree wavelet smoothing."""
    ms_levels: Sequence[int] | int = ()
    """MS levels to pick; the others are copied. If empty, every spectrum that is not yet centroided is picked."""
    intensity_type: Literal['height', 'area'] = 'height'
    """What a centroid's intensity is: its height above the baseline, or its area."""
    variant: Literal['default', 'paper'] = 'default'
    """paper runs the published steps and nothing else. A parameter that names a value for it takes that value, unless it is set."""
    signal_to_noise: float = 4.0
    """The least ratio of a peak's area to the noise in that area, which is its SNR column. With variant paper, to the area of a peak of typical width that is one noise level tall."""
    min_area: float = 0.0
    """The least area of a peak, whatever the noise. Unit: intensity x m/z."""
    peak_width: float = 0.0
    """The typical FWHM. If 0, it is measured along each spectrum. Unit: m/z."""
    baseline: Literal['monotone_minimum', 'snip', 'arpls'] = 'monotone_minimum'
    """The paper's running minimum, or a baseline from pybaselines that can also rise."""
    level_baseline: bool = True
    """Lift the baseline to the middle of the noise between peaks (variant paper: false)."""
    model: Literal['mapv', 'apv', 'bigaussian', 'gaussian', 'lorentz'] = 'mapv'
    """The shape that is fitted."""
    fit_overlaps: bool = True
    """Refine overlapping peaks as a sum, by Levenberg-Marquardt (variant paper: false)."""
    optimiser: Literal['levenberg_marquardt', 'hpso'] = 'levenberg_marquardt'
    """Bounded Levenberg-Marquardt, or a far slower particle swarm (variant paper: hpso)."""
    smoothing__section_count: int = 4
    """Equal parts of the spectrum that get thresholds of their own."""
    smoothing__levels: int = 6
    """Levels of the wavelet transform."""
    splitting__valley_depth: float = 3.0
    """How deep a valley must be to part two components (variant paper: 4). Unit: noise levels."""
    splitting__faint_valley_depth: float = 2.0
    """How deep a valley must be at the second look (variant paper: 3). Unit: noise levels."""
    splitting__max_width: float = 1.3
    """A broader component gets the second look. Unit: typical widths."""
    splitting__max_asymmetry: float = 2.0
    """A component whose half widths differ by a larger ratio gets the second look."""
    hpso__particles: int = 30
    """Size of the swarm."""
    hpso__iterations: int = 200
    """Moves of each particle."""
    hpso__seed: int = 0
    """The same seed gives the same peaks."""
    smoothing: Any = ...
    splitting: Any = ...
    hpso: Any = ...

@dataclass(kw_only=True, eq=False)
class PeakPickerMSPD(PeakPicker):
    """Finds peaks from ridges, valleys and zero crossings in wavelet space."""
    ms_levels: Sequence[int] | int = ()
    """MS levels to pick; the others are copied. If empty, every spectrum that is not yet centroided is picked."""
    intensity_type: Literal['height', 'area'] = 'height'
    """What a centroid's intensity is: its height above the baseline, or its area."""
    variant: Literal['default', 'paper'] = 'default'
    """paper runs the published steps and nothing else. A parameter that names a value for it takes that value, unless it is set."""
    threshold: Literal['noise', 'relative'] = 'noise'
    """What a ridge's maximum is held against: signal_to_noise times the local noise of its scale, or relative_threshold times the highest intensity (variant paper: relative)."""
    signal_to_noise: float = 4.0
    """The least ridge maximum, in standard deviations of the coefficients' noise."""
    relative_threshold: float = 0.03
    """The least ridge maximum of the spectrum divided by its highest intensity."""
    scales: Sequence[float] | float = ()
    """Scales of the transform. If empty, they are spread around the width of the spectrum's peaks (variant paper: 1 to 29). Unit: points."""
    smoothing: Literal['auto', 'fixed', 'none'] = 'auto'
    """Whittaker smoothing: with a penalty that suits the peaks, with smoothing_penalty, or none (variant paper: fixed)."""
    smoothing_penalty: float = 10.0
    """The Whittaker penalty when smoothing is fixed."""
    bounds: Literal['wavelet', 'signal'] = 'wavelet'
    """Where a normal peak starts and ends: at the valleys or zero crossings of its coefficients, as in the paper, or where the signal meets the baseline or the next peak, which holds more of a long tail."""
    deconvolve: bool = True
    """Fit peak models to separate shoulders from their large neighbours, and report them (variant paper: false)."""
    model: Literal['auto', 'mapv', 'apv', 'bigaussian', 'gaussian', 'lorentz', 'asymmetric_lorentz', 'sech2'] = 'auto'
    """The peak model of the deconvolution; auto takes the best of gaussian, lorentz and apv."""

@dataclass(kw_only=True, eq=False)
class PeakPickerMassSpecWavelet(PeakPicker):
    """Finds peaks from ridge lines in wavelet space."""
    ms_levels: Sequence[int] | int = ()
    """MS levels to pick; the others are copied. If empty, every spectrum that is not yet centroided is picked."""
    intensity_type: Literal['height', 'area'] = 'height'
    """What a centroid's intensity is: its height above the baseline, or its area."""
    variant: Literal['default', 'paper'] = 'default'
    """paper runs the published steps and nothing else. A parameter that names a value for it takes that value, unless it is set."""
    signal_to_noise: float = 3.0
    """A ridge's largest coefficient must exceed this many times the noise."""
    scales: Sequence[float] | float = (1.0, 2.0, 4.0, 6.0, 8.0, 10.0, 12.0, 14.0, 16.0, 18.0, 20.0, 22.0, 24.0, 26.0, 28.0, 30.0, 32.0, 36.0, 40.0, 44.0, 48.0, 52.0, 56.0, 60.0, 64.0)
    """Scales of the transform. The finest gives the noise, the others the ridges. A peak answers most at a scale near its FWHM. Unit: points."""
    min_peak_scale: float = 5.0
    """A ridge's strength is taken at this scale or above. Unit: points."""
    max_peak_scale: float = 0.0
    """Drop ridges that are strongest above this scale; 0 keeps all. Unit: points."""
    ridge_length: float = 24.0
    """The scale that a ridge must reach, or the largest of scales if that is smaller. Unit: points."""
    nearby_window: int = 150
    """A shorter ridge counts too within this distance of one that is long enough. Unit: points."""
    exclude_edges: int = 75
    """Ignore peaks this near to either end, or in the outer quarters of a spectrum too short for that. Unit: points."""
    min_amplitude: float = 0.01
    """Ignore maxima below this share of the largest intensity or coefficient."""
    min_noise: float = 0.0033333333333333335
    """The least noise, as a share of the largest intensity or coefficient. Variant paper takes min_amplitude over signal_to_noise instead, as the R package does."""
    max_gap: int = 3
    """How many scales in a row a ridge may skip."""
    noise_window: int = 500
    """The noise is taken within this distance of a peak. Unit: points."""
    noise_quantile: float = 0.95
    """The noise is this quantile of the finest scale's absolute coefficients."""

@dataclass(kw_only=True, eq=False)
class PeakPickerAutopiquer(PeakPicker):
    """Sets a threshold from the autocorrelation of isotope patterns."""
    ms_levels: Sequence[int] | int = ()
    """MS levels to pick; the others are copied. If empty, every spectrum that is not yet centroided is picked."""
    intensity_type: Literal['height', 'area'] = 'height'
    """What a centroid's intensity is: its height above the baseline, or its area."""
    method: Literal['autopiquer', 'thrash', 'n_sigma', 'rms'] = 'autopiquer'  # type: ignore[assignment, misc]
    """How a window's noise level is found: from the autocorrelation of isotope patterns, from the mode and width of the intensity histogram, as the mean plus n standard deviations, or as the root mean square."""
    signal_to_noise: float = 1.5
    """For autopiquer and thrash: how many times as far above the baseline as the noise level the threshold lies. 3 to 5 gives a list that is safe to calibrate on."""
    n_sigma: float = 2.0
    """For n_sigma: the number of standard deviations."""
    window: float = 3.0
    """Width of the windows that each get one threshold. Unit: m/z."""
    smooth_steps: bool = True
    """Join the thresholds of neighbouring windows by sigmoids."""
    max_lag: float = 2.25
    """For autopiquer: the largest lag of the autocorrelation, just above twice the widest isotope spacing. Unit: m/z."""
    spacing_floor: float = 1e-06
    """For autopiquer: the finest resampling step, as a share of the section's lowest m/z. Lower it for isotopic fine structure."""

@dataclass(kw_only=True, eq=False)
class PeakPickerCromwell(PeakPicker):
    """Finds local maxima after undecimated wavelet denoising."""
    ms_levels: Sequence[int] | int = ()
    """MS levels to pick; the others are copied. If empty, every spectrum that is not yet centroided is picked."""
    intensity_type: Literal['height', 'area'] = 'height'
    """What a centroid's intensity is: its height above the baseline, or its area."""
    signal_to_noise: float = 5.0
    """A peak's height must exceed this many times the noise."""
    wavelet_threshold: float = 6.0
    """Wavelet coefficients below this many times their noise go; 4 to 10 is usual."""
    noise_window: int = 501
    """Full width of the window in which the noise is measured. Unit: points."""
    wavelet: Literal['haar', 'db2', 'db3', 'db4', 'db5', 'db6', 'db8', 'db10', 'sym4', 'sym6', 'sym8', 'coif1', 'coif2'] = 'db4'
    """The wavelet, by its name in PyWavelets."""
    levels: int = 10
    """Levels of the wavelet transform."""

@dataclass(kw_only=True, eq=False)
class PeakPickerLMS(PeakPicker):
    """Finds local maxima that stand above a broad local average."""
    ms_levels: Sequence[int] | int = ()
    """MS levels to pick; the others are copied. If empty, every spectrum that is not yet centroided is picked."""
    intensity_type: Literal['height', 'area'] = 'height'
    """What a centroid's intensity is: its height above the baseline, or its area."""
    signal_to_noise: float = 2.0
    """A peak's height must exceed this many times the noise."""
    peak_window: int = 41
    """A peak is the highest point of a window this wide. Unit: points."""
    span: float = 0.05
    """The share of all points that local average, baseline and noise are taken over."""
    smoothing_window: int = 11
    """Width of 8 sigma of the Gaussian smoother; 1 turns it off. Unit: points."""

@dataclass(kw_only=True, eq=False)
class PeakPickerLIMPIC(PeakPicker):
    """Takes baseline and noise from the peak-free blocks of a spectrum."""
    ms_levels: Sequence[int] | int = ()
    """MS levels to pick; the others are copied. If empty, every spectrum that is not yet centroided is picked."""
    intensity_type: Literal['height', 'area'] = 'height'
    """What a centroid's intensity is: its height above the baseline, or its area."""
    variant: Literal['default', 'paper'] = 'default'
    """paper runs the published steps and nothing else. A parameter that names a value for it takes that value, unless it is set."""
    signal_to_noise: float = 3.0
    """A peak's height must exceed this many times the noise."""
    peak_window: int = 21
    """A peak is the highest point of a window this wide. Unit: points."""
    smoothing_window: int = 15
    """Full width of the Kaiser window. Unit: points."""
    kaiser_alpha: float = 5.0
    """0 weighs all points alike, and larger values favour the middle."""
    blocks: int = 100
    """Into how many blocks the spectrum is cut."""
    max_kurtosis: float = 1.0
    """A peak-free block has an excess kurtosis below this."""
    detection_rate__min: float = 0.0
    """A peak must be found in at least this share of the spectra; 0 turns the filter off."""
    detection_rate__tolerance: float = 2000.0
    """Peaks this close are the same, in tolerance_unit."""
    detection_rate__tolerance_unit: Literal['mz', 'ppm'] = 'ppm'
    """The unit of tolerance."""
    detection_rate: Any = ...

@dataclass(kw_only=True, eq=False)
class PeakPickerPROcess(PeakPicker):
    """Finds local maxima above a loess baseline, by S/N, height and area."""
    ms_levels: Sequence[int] | int = ()
    """MS levels to pick; the others are copied. If empty, every spectrum that is not yet centroided is picked."""
    intensity_type: Literal['height', 'area'] = 'height'
    """What a centroid's intensity is: its height above the baseline, or its area."""
    variant: Literal['default', 'paper'] = 'default'
    """paper runs the published steps and nothing else. A parameter that names a value for it takes that value, unless it is set."""
    signal_to_noise: float = 2.0
    """A peak's height must exceed this many times the noise."""
    min_height: float = 2.0
    """A peak's height must exceed this intensity."""
    min_area_ratio: float = 0.1
    """The area around a peak must exceed this share of the largest one (variant paper: 0.2)."""
    area_reach: float = 0.003
    """That area is taken within this share of the peak's m/z, on each side."""
    peak_window: int = 81
    """A peak is the highest point of a window this wide. Unit: points."""
    noise_window: int = 81
    """Full width of the window in which the noise is measured. Unit: points."""
    smoothing_window: int = 11
    """Full width of the moving average. Unit: points."""
    baseline_segments: int = 200
    """The baseline is fitted to the minima of this many segments, evenly spaced in log m/z."""
    baseline_span: float = 0.1
    """The share of those minima in each local fit."""

@dataclass(kw_only=True, eq=False)
class PeakPickerLARK(PeakPicker):
    """Samples the number and places of peaks by reversible-jump MCMC."""
    ms_levels: Sequence[int] | int = ()
    """MS levels to pick; the others are copied. If empty, every spectrum that is not yet centroided is picked."""
    intensity_type: Literal['height', 'area'] = 'height'
    """What a centroid's intensity is: its height above the baseline, or its area."""
    estimate: Literal['MA', 'HP'] = 'MA'
    """MA reports the modes of the posterior mean curve, HP the kernels of the most probable draw."""
    kernel: Literal['gaussian', 'cauchy'] = 'gaussian'
    """The shape of a peak."""
    signal_to_noise: float = 4.0
    """The prior has no kernel that a matched filter would see at a lower S/N than this."""
    resolution: float = 0.0
    """The prior's median of m/z over FWHM; 0 learns it, and its trend, from the tallest peaks."""
    resolution_spread: float = 0.25
    """The prior's standard deviation of the logarithm of a peak's resolution."""
    min_probability: float = 0.5
    """For MA: the least share of draws that must have a kernel under a mode."""
    iterations: int = 100000
    """Moves of the sampler in all, burn-in included."""
    min_iterations_per_peak: int = 400
    """A spectrum with many peaks gets more iterations, so that each has this many."""
    burn_in: float = 0.5
    """The share of the iterations that is discarded."""
    shape_tolerance: float = 0.04
    """By this share of its height a peak may differ from the kernel before a second kernel is called for."""
    seed: int = 0
    """Seed of the random numbers. The same seed gives the same peaks."""
    model: InitVar[InstrumentModel | str | PathLike[str] | None] = None

@dataclass(kw_only=True, eq=False)
class PeakPickerComposed(PeakPicker):
    """Combines any smoother, baseline and peak criteria."""
    ms_levels: Sequence[int] | int = ()
    """MS levels to pick; the others are copied. If empty, every spectrum that is not yet centroided is picked."""
    intensity_type: Literal['height', 'area'] = 'height'
    """What a centroid's intensity is: its height above the baseline, or its area."""
    steps: Sequence[Literal['smoothing', 'baseline']] | Literal['smoothing', 'baseline'] = ('smoothing', 'baseline')
    """What is done before the criteria, in this order. Either may be left out."""
    criteria: Sequence[Literal['local_maximum', 'snr', 'intensity', 'ridge_lines', 'peak_width', 'shape_ratio', 'slopes', 'model_fit']] | Literal['local_maximum', 'snr', 'intensity', 'ridge_lines', 'peak_width', 'shape_ratio', 'slopes', 'model_fit'] = ('local_maximum', 'snr')
    """The criteria that a peak must meet, in any order. Each has a section of its name."""
    smoothing__method: Literal['moving_average', 'savitzky_golay', 'gaussian', 'kaiser', 'cwt', 'dwt', 'undecimated_dwt', 'dtcwt', 'whittaker'] = 'gaussian'
    """The smoother."""
    smoothing__window: float = 15.0
    """Full width of the window of moving_average, savitzky_golay and kaiser, of 8 sigma of gaussian, and of the positive lobe of cwt. In window_unit."""
    smoothing__window_unit: Literal['points', 'mz', 'ppm'] = 'points'
    """The unit of window."""
    smoothing__polynomial_order: int = 2
    """For savitzky_golay: the degree of the fitted polynomial."""
    smoothing__kaiser_alpha: float = 5.0
    """For kaiser: 0 weighs all points alike, and larger values favour the middle."""
    smoothing__wavelet: Literal['haar', 'db2', 'db3', 'db4', 'db5', 'db6', 'db8', 'db10', 'sym4', 'sym6', 'sym8', 'coif1', 'coif2'] = 'db4'
    """For dwt and undecimated_dwt: the wavelet, by its name in PyWavelets."""
    smoothing__levels: int = 6
    """For dwt, undecimated_dwt and dtcwt: structure wider than 2^levels points is left alone."""
    smoothing__threshold: float = 4.0
    """For dwt and undecimated_dwt: coefficients below this many times the noise go."""
    smoothing__thresholding: Literal['hard', 'soft'] = 'hard'
    """For dwt and undecimated_dwt: soft also takes the threshold off the other coefficients."""
    smoothing__section_count: int = 4
    """For dtcwt: how many parts of a spectrum get thresholds of their own."""
    smoothing__penalty: float = 10.0
    """For whittaker: the weight of squared second differences; larger is smoother."""
    baseline__method: Literal['monotone_minimum', 'linear_interpolation', 'loess', 'cwt', 'moving_average_of_minima', 'snip', 'arpls'] = 'linear_interpolation'
    """How the baseline is estimated."""
    baseline__window: float = 301.0
    """Structure wider than this is baseline: the segment of linear_interpolation and loess, the window of moving_average_of_minima and snip, twice the largest scale of cwt. In window_unit."""
    baseline__window_unit: Literal['points', 'mz', 'ppm'] = 'points'
    """The unit of window."""
    baseline__statistic: Literal['minimum', 'median', 'mean'] = 'median'
    """For linear_interpolation: what stands for a segment."""
    baseline__quantile: float = 0.5
    """For loess: each segment is cut off at this quantile before the fit."""
    baseline__span: float = 0.05
    """For loess: the share of all points in each local fit."""
    baseline__penalty: float = 10000000.0
    """For arpls: the weight of squared second differences; larger is stiffer."""
    baseline__iterations: int = 50
    """For arpls: the most rounds of reweighting."""
    local_maximum__window: float = 21.0
    """A peak is the highest point of a window this wide, in window_unit."""
    local_maximum__window_unit: Literal['points', 'mz', 'ppm'] = 'points'
    """The unit of window."""
    snr__min: float = 2.5
    """A peak's height must exceed this many times the noise."""
    snr__noise: Literal['mad', 'cwt'] = 'mad'
    """The noise of the unsmoothed signal: 1.4826 median absolute deviations, or the 95th percentile of the absolute wavelet coefficients at scale 1, which is about twice that for white noise."""
    snr__window: float = 501.0
    """Full width of the noise window, in window_unit."""
    snr__window_unit: Literal['points', 'mz', 'ppm'] = 'points'
    """The unit of window."""
    intensity__min: float = 0.0
    """A peak's height must exceed this intensity."""
    intensity__min_relative: float = 0.0
    """A peak's height must exceed this share of the tallest one's."""
    ridge_lines__min: float = 3.0
    """The least width, in unit."""
    ridge_lines__max: float = 1000000.0
    """The greatest width, in unit."""
    ridge_lines__unit: Literal['points', 'mz', 'ppm'] = 'points'
    """The unit of min and max."""
    ridge_lines__min_length: int = 8
    """How many scales a ridge must have; there are four to an octave."""
    ridge_lines__max_scale: float = 64.0
    """The coarsest scale; the finest is 1. Unit: points."""
    ridge_lines__max_gap: int = 3
    """How many scales in a row a ridge may skip."""
    peak_width__min: float = 3.0
    """The least width, in unit."""
    peak_width__max: float = 1000000.0
    """The greatest width, in unit."""
    peak_width__unit: Literal['points', 'mz', 'ppm'] = 'points'
    """The unit of min and max."""
    shape_ratio__min: float = 0.01
    """The area around a peak must exceed this share of the largest one."""
    shape_ratio__window: float = 6000.0
    """Full width over which the area is taken, in window_unit."""
    shape_ratio__window_unit: Literal['points', 'mz', 'ppm'] = 'ppm'
    """The unit of window."""
    slopes__min: float = 0.5
    """One flank at least must fall by this many times the noise per point, from apex to foot."""
    model_fit__model: Literal['mapv', 'apv', 'bigaussian', 'gaussian', 'lorentz', 'asymmetric_lorentz', 'sech2'] = 'bigaussian'
    """The shape that is fitted to each peak, from foot to foot."""
    model_fit__min_r_squared: float = 0.8
    """The share of the variance that the fit must explain."""
    smoothing: Any = ...
    baseline: Any = ...
    local_maximum: Any = ...
    snr: Any = ...
    intensity: Any = ...
    ridge_lines: Any = ...
    peak_width: Any = ...
    shape_ratio: Any = ...
    slopes: Any = ...
    model_fit: Any = ...

@dataclass(kw_only=True, eq=False)
class SmoothingFilter(SpectrumFilter):
    """Smooths profile spectra."""
    ms_levels: Sequence[int] | int = ()
    """MS levels to filter; the others are copied. If empty, every spectrum that is not centroided is filtered."""
    method: Literal['moving_average', 'savitzky_golay', 'gaussian', 'kaiser', 'cwt', 'dwt', 'undecimated_dwt', 'dtcwt', 'whittaker'] = 'savitzky_golay'  # type: ignore[assignment, misc]
    """The smoother."""
    window: float = 11.0
    """Full width of the window of moving_average, savitzky_golay and kaiser, of 8 sigma of gaussian, and of the positive lobe of cwt. In window_unit."""
    window_unit: Literal['points', 'mz', 'ppm'] = 'points'
    """The unit of window."""
    polynomial_order: int = 2
    """For savitzky_golay: the degree of the fitted polynomial."""
    kaiser_alpha: float = 5.0
    """For kaiser: 0 weighs all points alike, and larger values favour the middle."""
    wavelet: Literal['haar', 'db2', 'db3', 'db4', 'db5', 'db6', 'db8', 'db10', 'sym4', 'sym6', 'sym8', 'coif1', 'coif2'] = 'db4'
    """For dwt and undecimated_dwt: the wavelet, by its name in PyWavelets."""
    levels: int = 6
    """For dwt, undecimated_dwt and dtcwt: structure wider than 2^levels points is left alone."""
    threshold: float = 4.0
    """For dwt and undecimated_dwt: coefficients below this many times the noise go."""
    thresholding: Literal['hard', 'soft'] = 'hard'
    """For dwt and undecimated_dwt: soft also takes the threshold off the other coefficients."""
    section_count: int = 4
    """For dtcwt: how many parts of a spectrum get thresholds of their own."""
    penalty: float = 10.0
    """For whittaker: the weight of squared second differences; larger is smoother."""

@dataclass(kw_only=True, eq=False)
class BaselineRemover(SpectrumFilter):
    """Subtracts the baseline from profile spectra."""
    ms_levels: Sequence[int] | int = ()
    """MS levels to filter; the others are copied. If empty, every spectrum that is not centroided is filtered."""
    method: Literal['monotone_minimum', 'linear_interpolation', 'loess', 'cwt', 'moving_average_of_minima', 'snip', 'arpls'] = 'snip'  # type: ignore[assignment, misc]
    """How the baseline is estimated."""
    window: float = 301.0
    """Structure wider than this is baseline: the segment of linear_interpolation and loess, the window of moving_average_of_minima and snip, twice the largest scale of cwt. In window_unit."""
    window_unit: Literal['points', 'mz', 'ppm'] = 'points'
    """The unit of window."""
    statistic: Literal['minimum', 'median', 'mean'] = 'median'
    """For linear_interpolation: what stands for a segment."""
    quantile: float = 0.5
    """For loess: each segment is cut off at this quantile before the fit."""
    span: float = 0.05
    """For loess: the share of all points in each local fit."""
    penalty: float = 10000000.0
    """For arpls: the weight of squared second differences; larger is stiffer."""
    iterations: int = 50
    """For arpls: the most rounds of reweighting."""
    clip_negative: bool = False
    """Set intensities below the baseline to zero. Later steps then underestimate the noise."""

@dataclass(kw_only=True, eq=False)
class NoiseThresholdFilter(SpectrumFilter):
    """Compresses profile spectra by dropping their noise."""
    ms_levels: Sequence[int] | int = ()
    """MS levels to filter; the others are copied. If empty, every spectrum that is not centroided is filtered."""
    method: Literal['autopiquer', 'thrash', 'n_sigma', 'rms'] = 'autopiquer'  # type: ignore[assignment, misc]
    """How a window's noise level is found: from the autocorrelation of isotope patterns, from the mode and width of the intensity histogram, as the mean plus n standard deviations, or as the root mean square."""
    signal_to_noise: float = 1.5
    """For autopiquer and thrash: how many times as far above the baseline as the noise level the threshold lies. 3 to 5 gives a list that is safe to calibrate on."""
    n_sigma: float = 2.0
    """For n_sigma: the number of standard deviations."""
    window: float = 3.0
    """Width of the windows that each get one threshold. Unit: m/z."""
    smooth_steps: bool = True
    """Join the thresholds of neighbouring windows by sigmoids."""
    max_lag: float = 2.25
    """For autopiquer: the largest lag of the autocorrelation, just above twice the widest isotope spacing. Unit: m/z."""
    spacing_floor: float = 1e-06
    """For autopiquer: the finest resampling step, as a share of the section's lowest m/z. Lower it for isotopic fine structure."""
    keep_flanks: bool = True
    """Keep each peak's flanks below the threshold, down to the baseline or the next valley, so that its width and area survive."""
