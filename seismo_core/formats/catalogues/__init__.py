"""Catalogues in and out, and the rules that convert their magnitudes."""
