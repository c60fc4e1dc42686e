"""The one place where the version is stated."""

VERSION = "0.2.0"
