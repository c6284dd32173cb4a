"""The public classes and functions. Input is checked here, once."""
