"""The peak pickers that OpenMS lacks, as a plugin for pyOpenMS."""
