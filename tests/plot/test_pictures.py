"""Figures of results, judged by their pixels and their text."""

import numpy as np
import pytest
import xarray as xr
from matplotlib.text import Text
from scipy.ndimage import label

from plot.samples import CAVEAT, grid, line_centre, refined, spoil
from sheetwave.analysis.selection import parse_selection
from sheetwave.drawing.raster import line_image
from sheetwave.drawing.result import draw_view, save_view
from sheetwave.drawing.view import view_of
from sheetwave.errors import InputError


def texts(figure):
    return {text.get_text() for text in figure.findobj(Text)}


def pixels_at(figure, x, y, reach=3):
    """The colours round a point of the first panel, shape (pixels, 3)."""
    figure.canvas.draw()
    column, row = np.rint(figure.axes[0].transData.transform((x, y))).astype(int)
    image = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3]
    return image[row - reach : row + reach + 1, column - reach : column + reach + 1].reshape(-1, 3)


def is_red(pixels):
    return bool(((pixels[:, 0] > 220) & (pixels[:, 1:] < 80).all(axis=1)).any())


def test_a_map_has_units_colour_bars_a_log_harmonic_and_its_caveats():
    figure = draw_view(view_of(grid(), variables=["R", "harmonic"]))
    assert {"wavelength (nm)", "height (nm)", "SH power / incident power", CAVEAT} <= texts(figure)
    assert [bar.get_yscale() for bar in figure.axes[2:]] == ["linear", "log"]


def test_a_variable_may_ask_for_the_other_scale():
    figure = draw_view(view_of(grid(), variables=["R:log", "harmonic:linear"]))
    assert [bar.get_yscale() for bar in figure.axes[2:]] == ["log", "linear"]
    with pytest.raises(InputError, match="R:log or R:linear"):
        view_of(grid(), variables=["R:ln"])


def test_one_failed_point_shows_among_half_a_million():
    result = grid(501, 1001)
    spoil(result, 2, height=100, wavelength=700)
    figure = draw_view(view_of(result, variables=["R"]))
    assert is_red(pixels_at(figure, 550, 100))
    assert not is_red(pixels_at(figure, 550, 250))
    assert "1 failed" in texts(figure)


def test_a_spectrum_marks_each_kind_of_trouble():
    result = grid(1)
    for status, index in ((2, 10), (3, 20), (0, 30)):
        spoil(result, status, wavelength=index)
    lines = draw_view(view_of(result, variables=["R"])).axes[0].lines
    marked = {line.get_gid(): line.get_xdata().tolist() for line in lines if line.get_gid()}
    assert marked == {"failed": [250], "unconverged": [300], "pending": [350]}


@pytest.mark.parametrize("status", [0, 2])
@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 9)])
def test_a_result_with_no_values_still_has_a_picture(shape, status):
    result = grid(*shape)
    spoil(result, status)
    figure = draw_view(view_of(result))
    figure.canvas.draw()
    assert f"{np.prod(shape)} {'failed' if status else 'pending'}" in texts(figure)


def test_a_line_far_narrower_than_a_pixel_is_unbroken_and_in_its_place():
    result = grid(heights=26)
    figure = draw_view(view_of(result, refined(result), ["R"]))
    axes = figure.axes[0]
    bright = np.asarray(axes.images[0].get_array())[..., 1] > 0.6
    assert label(bright, np.ones((3, 3)))[1] == 1
    assert bright.any(axis=1).all()
    rows, columns = np.nonzero(bright)
    shares = np.column_stack([columns + 0.5, rows + 0.5]) / bright.shape[::-1]
    wavelength, height = axes.transLimits.inverted().transform(shares).T
    assert np.abs(wavelength - line_centre(height.clip(50, 300))).max() < 2


def test_unrelated_peaks_are_not_joined():
    x = np.arange(400) + 0.5
    rows = [(x, (x == peak + 0.5).astype(float)) for peak in (50, 300, 120, 350)]
    image = line_image(rows, np.array([0, 30, 60, 90.0]), (90, 400))
    lit = np.flatnonzero(image.max(axis=0) > 0.3)
    assert lit.tolist() == [peak + side for peak in (50, 120, 300, 350) for side in (-1, 0, 1)]


def test_a_line_keeps_its_slope_to_the_edge_of_the_map():
    x = np.arange(400) + 0.5
    rows = [(x, (x == peak + 0.5).astype(float)) for peak in (250, 310, 370, 430)]
    image = line_image(rows, np.array([0, 30, 60, 90.0]), (90, 400))
    assert image[:72].argmax(axis=1) == pytest.approx(251 + 2 * np.arange(72), abs=2)
    assert image[78:].max() == 0


def test_resonances_are_drawn_where_they_lie():
    result = grid()
    table = xr.Dataset({"height": ("point", [100.0, 200]), "wavelength": ("point", [420.0, 540])})
    [dots] = draw_view(view_of(result, variables=["R"], resonances=table)).axes[0].lines
    assert dots.get_xydata().tolist() == [[420, 100], [540, 200]]


def test_a_geometric_axis_gets_a_log_scale():
    result = grid(1, 9).assign_coords(wavelength=np.geomspace(1, 1000, 9))
    assert draw_view(view_of(result)).axes[0].get_xscale() == "log"
    assert draw_view(view_of(grid(1, 9))).axes[0].get_xscale() == "linear"


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("new/a.pdf", b"%PDF")]
)
def test_the_ending_chooses_the_format_and_text_is_not_mathematics(tmp_path, name, start):
    result = grid().assign_attrs(name=r"cost $\nonsense{$ 5", caveats=[r"$\frac$"])
    save_view(view_of(result, select=parse_selection(["height=80"], result)), tmp_path / name, 50)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_an_unknown_ending_writes_nothing(tmp_path):
    with pytest.raises(InputError, match=r"\.png, \.svg, \.pdf, \.html"):
        save_view(view_of(grid()), tmp_path / "a.bmp")
    assert not list(tmp_path.iterdir())
