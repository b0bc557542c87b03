"""Scanned sheets: reading them, and the frame that turns their pixels into millimetres of paper."""

from seismo_core.scan.frame import Frame
from seismo_core.scan.scan import Scan, open_scan
from seismo_core.scan.source import ScanInfo

__all__ = ["Frame", "Scan", "ScanInfo", "open_scan"]
