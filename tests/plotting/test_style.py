import matplotlib
import pytest
from matplotlib.colors import to_hex

from stochfire import InputError
from stochfire.plotting.style import in_style, literal, new_figure, palette, save_figure, styled


@styled
def draw(title="A line"):
    figure = new_figure(1, 2)
    axes = figure.subplots()
    axes.plot([0, 1], color=palette()[0])
    axes.set_title(literal(title))
    return figure


def looks(figure):
    figure.draw_without_rendering()
    (axes,) = figure.axes
    (size,) = {label.get_fontsize() for label in axes.get_xticklabels()}
    return size, axes.lines[0].get_linewidth(), axes.spines["top"].get_visible()


def test_drawing_and_saving_leave_the_rcparams_alone(tmp_path):
    before = dict.copy(matplotlib.rcParams)
    save_figure(figure := draw(), [tmp_path / "a.png"])
    assert dict.copy(matplotlib.rcParams) == before
    assert looks(figure) == (8, 1.3, False)


def test_what_the_caller_has_set_is_kept():
    own = {"font.size": 14, "font.family": "serif", "axes.prop_cycle": matplotlib.cycler(color=["#123456"])}
    with matplotlib.rc_context(own):
        figure = draw()
    assert looks(figure) == (14, 1.3, False)
    assert to_hex(figure.axes[0].lines[0].get_color()) == "#123456"
    assert figure.axes[0].get_xticklabels()[0].get_fontfamily() == ["serif"]


def test_a_named_style_wins_even_where_it_equals_matplotlibs_default(tmp_path):
    (tmp_path / "own.mplstyle").write_text("font.size: 10\naxes.spines.top: True\n")
    with in_style(str(tmp_path / "own.mplstyle")):
        figure = draw()
    assert looks(figure) == (10, 1.3, True)


def test_an_unknown_style_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match=r"'gplot' is neither.*ggplot"), in_style("gplot"):
        pass


@pytest.mark.parametrize("suffix", ["pdf", "png", "svg"])
def test_a_figure_drawn_twice_gives_one_file(tmp_path, suffix):
    for name in "ab":
        save_figure(draw("$\\oops^ 50% \x00"), [tmp_path / f"{name}.{suffix}"])
    assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()


def test_a_notebook_gets_an_image():
    assert draw()._repr_png_().startswith(b"\x89PNG")
