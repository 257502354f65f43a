"""Rebuilds the weights of the pretrained Crest. `docs/models/pretrained.md` is their model card."""
