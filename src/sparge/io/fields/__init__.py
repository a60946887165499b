"""Profiles and fields from other programs: tables, NetCDF and VTK, read as snapshots."""

from sparge.io.fields.reader import read_field
from sparge.io.fields.samples import Placement

__all__ = ["Placement", "read_field"]
