"""The Catalogue tab's pages."""
