"""Where the unknown probability is looked for: its estimate, and confidence sets for it."""
