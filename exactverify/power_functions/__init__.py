"""The probability of a set of tables, as a function of the unknown probabilities."""
