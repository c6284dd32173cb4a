"""Tables whose header says what each column is, so that a row stands alone."""
