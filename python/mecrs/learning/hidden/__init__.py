"""Hidden causes: of pairs, as the double arrows of ancestral graphs, and of many, as factors."""
