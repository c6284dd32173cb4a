"""Holding printed tables against certified values."""
