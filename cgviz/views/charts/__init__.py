"""The table of charts: the panels that plot numbers rather than space."""

from cgviz.views.charts import error_bars
from cgviz.views.charts.chart import Chart
from cgviz.views.charts.convergence import convergence
from cgviz.views.charts.line_search import line_search

CONVERGENCE = Chart("residual", "Convergence", "", convergence)
"""Always shown."""

CHARTS = {
    chart.id: chart
    for chart in [
        Chart("line-search", "f along the line", "φ(α) = f(x + αd) and its minimum", line_search),
        Chart(
            "error-bars",
            "Parts of the error",
            "The error along each conjugate direction or eigenvector",
            error_bars.error_bars,
            lambda study: study.problem.n <= error_bars.SIZE_LIMIT,
        ),
    ]
}
