"""From an ordering and an approach to p-values, regions, sizes, powers and intervals."""
