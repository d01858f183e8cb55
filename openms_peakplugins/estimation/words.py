"""What was learned, in the words of the console, the report and a printed model."""

import math

NOISE_IN_WORDS = {
    "trace": "an ordinary trace, with a baseline and noise",
    "magnitude": "the magnitude of a Fourier transform, without a baseline",
    "thresholded": "removed by the instrument",
    "clipped": "an ordinary trace whose negative values were set to zero",
    "sparse counts": "single ions between zeros",
}
# One flank must be this much wider than the other for the eye to see a tail.
_VISIBLE_ASYMMETRY = 1.15


def shape_in_words(asymmetry: float, lorentzian: float | None) -> str:
    """`asymmetry` is the right half width over the left one, and `lorentzian` a share."""
    symmetry = "symmetric"
    if asymmetry > 0 and abs(math.log(asymmetry)) >= math.log(_VISIBLE_ASYMMETRY):
        side, ratio = ("high", asymmetry) if asymmetry > 1 else ("low", 1 / asymmetry)
        symmetry = f"tailing to {side} m/z (that flank is {ratio:.1f} times as wide)"
    if lorentzian is None:
        return symmetry
    percent = 10 * round(10 * lorentzian)
    return f"{({0: 'Gaussian', 100: 'Lorentzian'}).get(percent, f'{percent}% Lorentzian')}, {symmetry}"
