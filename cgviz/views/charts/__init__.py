"""The table of charts: the panels that plot numbers rather than space."""

from cgviz.views.charts.chart import Chart
from cgviz.views.charts.convergence import convergence

CHARTS = {chart.id: chart for chart in [Chart("residual", "Convergence", convergence)]}
