"""Results other than spectra: tables, featureXML and consensusXML."""
