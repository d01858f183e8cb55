"""Bruker flex: a `fid` of 32-bit counts, and beside it the parameters that turn flight time into m/z."""
