"""mzML. pyOpenMS reads and writes the content, a batch of spectra at a time; the frame around them is handled here."""

# User parameters for what mzML has no place for. The reader turns them back, and they do not show as meta values.
NAME_KEY = "spectrum name"
NATIVE_ID_KEY = "original native id"
