"""The pyOpenMS face: Param, the picker and filter classes, and spectra and features made from peaks."""
