"""The release, in one place."""

VERSION = "0.2.1"
