"""A task that does what it is told, for workers to import."""

import os
import time

import flint


def do(task):
    if task == "abort":
        os.abort()
    if task == "sleep":
        time.sleep(600)
    if task == "flint":  # No signal stops this, and it holds the interpreter's lock.
        flint.fmpz(2**1277 - 1).factor()
    if task == "memory":
        bytearray(1 << 40)
    if task == "raise":
        raise IndexError("lost")
    return os.getcwd() if task == "folder" else 2 * task
