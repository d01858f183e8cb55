"""What readers and writers share: opening, recognising, decoding, limits, and outputs that appear whole."""
