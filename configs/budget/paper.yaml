# The published sizes, for one RTX-class GPU.
name: paper
