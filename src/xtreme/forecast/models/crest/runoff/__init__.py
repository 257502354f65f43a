"""Crest told the precipitation to come: a network steers a runoff model that keeps the water balance."""
