from matplotlib.figure import Figure
from xarray import Dataset


def draw(data: Dataset) -> Figure:
    raise NotImplementedError
