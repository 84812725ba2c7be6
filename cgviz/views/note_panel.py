"""A line of text in the place of a row that cannot be drawn."""

from dataclasses import dataclass

from cgviz.scene.study import Study
from cgviz.views.panel import Drawing, Frame
from cgviz.views.projection import Box, ChartProjection, Scale


@dataclass(frozen=True)
class NotePanel:
    id: str
    text: str

    def name(self, study: Study) -> str:
        return self.text.partition(":")[0]

    def draw(self, frame: Frame, box: Box) -> Drawing:
        projection = ChartProjection(Scale(0, 1), Scale(0, 1), box.inset(6, 2, 6, 2))
        return Drawing("", projection, self, notice=self.text)
