# For tests. A run takes seconds.
name: smoke
