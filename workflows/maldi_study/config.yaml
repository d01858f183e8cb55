# Override these with `--config tolerance_ppm=500`, or with a --configfile of your own.

# A file, or a Bruker flex folder, for each sample. Each holds one spectrum.
spectra: spectra
results: results

picker: PeakPickerAuto
# An INI file for the picker, as -write_ini writes it. If empty, the defaults.
ini: ""

# How far apart one peak may lie in two samples: about 1500 for linear TOF, and 50 for a reflector.
tolerance_ppm: 1500
# The table keeps the peaks that at least this share of the samples has.
min_share: 0.3
