"""Holding other people's code against certified values."""
