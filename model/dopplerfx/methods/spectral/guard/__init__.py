"""What the setting `guard` puts before the tracker. docs/guard.md explains it.

Its rules for the band are in `edges.py` and `skirt.py`, beside the others.
"""
