"""Every drum line of a sheet, without a click."""
