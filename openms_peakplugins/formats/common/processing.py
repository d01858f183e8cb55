"""Equal data processing must be the same objects before pyOpenMS writes it.

Its mzML header lists histories that differ in value, but a spectrum finds its own by identity. Equal copies thus get a
reference that dangles, or one to another history.
"""

from pyopenms import DataProcessing, MSExperiment


def share_processing(experiment: MSExperiment) -> None:
    known: list[list[DataProcessing]] = []
    for spectrum in experiment.iter_spectrum_views():
        history = spectrum.getDataProcessing()
        earlier = next((other for other in reversed(known) if other == history), None)
        if earlier is None:
            known.append(history)
        spectrum.setDataProcessing(earlier or history)
