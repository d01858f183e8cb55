"""Peaks in, isotope patterns out. `finder.py` has the order of the work.

seed: the peak that a pattern is found from. Its seed number says which isotope that is; the monoisotopic one is 0.
variant: one of the compositions that a table offers, such as that with two chlorines.
tilt: a tilt t multiplies isotope k by exp(t k), as a share t more of heavy atoms would.
claim: the part of a peak's area that a pattern expects there. What no pattern claims is free.
twins: two patterns of one charge, a few isotopes apart, which share most of their peaks.
"""
