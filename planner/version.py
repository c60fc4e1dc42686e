"""The one place where the version is stated."""

VERSION = "0.1.0"
