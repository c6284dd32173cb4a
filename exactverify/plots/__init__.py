"""Pictures of results. They are drawn in floats, on a grid that resolves every peak."""
