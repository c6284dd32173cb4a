"""Ways to say which tables are more extreme. An ordering knows nothing of suprema."""
