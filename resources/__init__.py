"""Data files that ship with Smoketrace; installed as `seismo_core.resources`."""
