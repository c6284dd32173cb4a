"""Turning certificates into theorems, and having Coq check them."""
