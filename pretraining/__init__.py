"""Rebuilds the weights of the pretrained Crest. `docs/models/crest.md` is their model card."""
