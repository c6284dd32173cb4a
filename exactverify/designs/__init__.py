"""Sample spaces, sets of tables in them, and null hypotheses."""
