"""Faster CPU versions of torch's layers. Models are written with torch's own, which `layers.py` swaps."""
