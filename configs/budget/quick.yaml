# For a laptop: the whole architecture, but narrower.
name: quick
