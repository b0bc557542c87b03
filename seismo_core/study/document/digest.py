"""A short hash of a result's inputs, which shows when a kept result is out of date."""

import hashlib

from seismo_core.parameters import Settings


def digest_of(*parts: object) -> str:
    """Defaults are left out, so that a setting added by a later version does not make old results stale."""
    texts = (
        part.model_dump_json(exclude_defaults=True, by_alias=True) if isinstance(part, Settings) else str(part)
        for part in parts
    )
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:16]
