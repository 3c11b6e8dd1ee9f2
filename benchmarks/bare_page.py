"""The yardstick for opening: the least Panel page with seven sliders and two figures."""

import panel as pn
from bokeh.plotting import figure

pn.extension()
sliders = [pn.widgets.FloatSlider(label=f"Slider {number}") for number in range(7)]
figures = [figure(height=392, sizing_mode="stretch_width") for _ in range(2)]
for plot in figures:
    plot.line([1, 2], [1, 2])
pn.Row(pn.Column(*sliders), *figures, sizing_mode="stretch_width").servable()
