import io

import numpy as np

from openms_peakplugins.evaluation import Score, Trial, contender
from openms_peakplugins.report.roc import roc_figure


def test_lines_and_stars_stand_at_fdr_and_sensitivity():
    entrant = contender("PeakPickerHiRes")
    loose, tight = (Trial(entrant, [Score(1, 10, 10, 10 - found, np.zeros((found, 3)))], 0) for found in (6, 9))
    figure = roc_figure({entrant.name: [loose, tight]}, [tight], title=r"$\not$ mathematics")
    line, star, _ = figure.axes[0].lines
    assert (line.get_xydata().tolist(), star.get_xydata().tolist()) == ([[40, 60], [10, 90]], [[10, 90]])
    figure.savefig(io.BytesIO())
