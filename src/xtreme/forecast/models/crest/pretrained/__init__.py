"""The Crest that knows rivers before it sees one: it counts in steps, and in multiples of the mean."""
