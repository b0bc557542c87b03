"""Smoketrace's window and command line. The Python API is `seismo_core`."""

__all__: list[str] = []
