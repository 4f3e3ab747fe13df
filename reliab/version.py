"""The version of reliab."""

VERSION = "0.1.0"
