"""A whole figure: its title, legend, panels or scene, and the zoom and log buttons."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QMouseEvent
from PySide6.QtWidgets import QFrame, QLabel, QScrollArea, QSizePolicy, QStackedWidget, QToolButton

from eigenscope.base.labels import to_html, to_plain
from eigenscope.figures.camera import Camera
from eigenscope.figures.description import Heatmap
from eigenscope.figures.framing import Framing
from eigenscope_gui.plots.colour_scale import colour_bar_width
from eigenscope_gui.plots.drawing import Drawing
from eigenscope_gui.plots.legend import Legend
from eigenscope_gui.plots.pointing import Target, target_at
from eigenscope_gui.plots.scene_view import SceneView
from eigenscope_gui.plots.stack import PanelStack
from eigenscope_gui.plots.text_editor import TextEditor
from eigenscope_gui.widgets.incremental import IncrementalTask, Steps
from eigenscope_gui.widgets.parts import (
    ElidedLabel,
    column,
    frame,
    icon_button,
    plain_label,
    row,
    tooltip,
    with_role,
)
from eigenscope_gui.widgets.theme import theme

_LEGEND_INSET = 8  # pixels between a panel's frame and a legend inside it


class FigureView(QFrame):
    framing_changed = Signal(object)
    edited = Signal(dict)
    hovered = Signal(str)
    # What the user asks of the figure's style. A point is on the screen.
    entry_toggled = Signal(str)
    log_asked = Signal(str, bool)
    edit_asked = Signal(Target, QPoint)
    menu_asked = Signal(Target, QPoint)

    def __init__(self, *, compact: bool = False) -> None:
        super().__init__()
        with_role(self, "surface")
        self.drawing: Drawing | None = None
        self.framing = Framing()
        self.draw_task = IncrementalTask(self)
        self.title = QLabel(textFormat=Qt.TextFormat.RichText)
        self.title.setMinimumWidth(1)
        self.title.setToolTip(
            "" if compact else "Double-click a text to edit it. Right-click the plot to style it."
        )
        self.subtitle = ElidedLabel("muted")
        self.subtitle.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.updating = plain_label("Updating…", "muted")
        self.updating.hide()
        self.legend = self._connected(Legend())
        self.inner_legends: list[Legend] = []  # one for each panel, if they stand inside
        self.log_buttons = (self._log_button("x"), self._log_button("y"))
        reset = icon_button("fit", "Reset the zoom (or double-click the plot)", self.reset_zoom)
        self._controls = frame(row(*self.log_buttons, reset, spacing=2))
        self._controls.setVisible(not compact)

        self.panels, self.scene = PanelStack(), SceneView()
        self._scroller = QScrollArea(widgetResizable=True)
        self._scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroller.setWidget(self.panels)
        self._pages = QStackedWidget()
        self._pages.addWidget(self._scroller)
        self._pages.addWidget(self.scene)
        for source in (self.panels, self.scene.canvas):
            source.edited.connect(self.edited)
        self.panels.limits_changed.connect(self._note_limits)
        self.scene.canvas.framing_changed.connect(self._note_framing)
        self.panels.hovered.connect(self.hovered)
        self.panels.laid_out.connect(self._place_legends)
        self.panels.menu_asked.connect(self._ask_for_menu)
        for watched in (self.panels, self.panels.viewport(), self.scene.canvas, self.title, self.subtitle):
            watched.installEventFilter(self)
        heading = row(
            self.title, self.subtitle, self.updating, self._controls, margins=(12, 4, 6, 0), spacing=10
        )
        heading.setStretch(1, 1)
        layout = column(heading, self.legend, self._pages)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.text_editor = TextEditor(self)

    def show_drawing(self, drawing: Drawing, framing: Framing) -> None:
        self.drawing, self.framing = drawing, framing
        self.draw_task.start(self._draw(drawing))

    def _draw(self, drawing: Drawing) -> Steps:
        figure, framing = drawing.on_screen, self.framing
        self.title.setText(f"<b>{to_html(figure.title)}</b>")
        self.subtitle.setText(to_plain(figure.subtitle))
        self.subtitle.setToolTip(tooltip(self.subtitle.text()))
        self._show_legend(drawing)
        self._pages.setCurrentWidget(self.scene if figure.scene else self._scroller)
        scalable = bool(figure.panels) and not any(
            isinstance(layer, Heatmap) for panel in figure.panels for layer in panel.layers
        )
        for dim, log_button in enumerate(self.log_buttons):
            log_button.setVisible(scalable)
            log_button.setChecked(any((panel.y if dim else panel.x).log for panel in figure.panels[:1]))
        if figure.scene:
            self.scene.show_drawing(drawing, framing)
        else:
            yield from self.panels.draw(drawing, framing)
            self._place_legends()

    def reset_zoom(self) -> None:
        if self.drawing:
            self.show_drawing(self.drawing, Framing(camera=Camera()))
            self.framing_changed.emit(self.framing)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonDblClick:
            if watched is not self.panels and event.button() == Qt.MouseButton.LeftButton:
                target = self._target(watched, event.position().toPoint())
                if target.kind not in ("nothing", "set"):
                    self.edit_asked.emit(target, event.globalPosition().toPoint())
                    return True
                self.reset_zoom()
        elif isinstance(event, QContextMenuEvent):
            # A right drag zooms a panel, so its menu waits until the button is released.
            is_on_panels = watched in (self.panels, self.panels.viewport())
            if not is_on_panels or event.reason() == QContextMenuEvent.Reason.Keyboard:
                self.menu_asked.emit(self._target(watched, event.pos()), event.globalPos())
            return True
        return False

    def _target(self, widget: QObject, point: QPoint) -> Target:
        if widget is self.panels.viewport():
            return target_at(self.panels.plots, self.panels.mapToScene(point))
        if widget is self.scene.canvas:
            bar = colour_bar_width(self.fontMetrics().height())
            is_on_bar = self.drawing and self.drawing.scale and point.x() > self.scene.canvas.width() - bar
            return Target("label", direction="colour") if is_on_bar else Target()
        if widget is self.subtitle and self.drawing and (self.drawing.figure.title or self.subtitle.text()):
            return Target("subtitle")
        return Target() if widget is self.panels else Target("title")

    def _ask_for_menu(self, position: QPointF) -> None:
        point = self.panels.viewport().mapToGlobal(self.panels.mapFromScene(position))
        self.menu_asked.emit(target_at(self.panels.plots, position), point)

    def _log_button(self, name: str) -> QToolButton:
        made = QToolButton()
        made.setText(f"log {name}")
        made.setCheckable(True)
        made.setAccessibleName(f"Logarithmic {name} axis")
        made.setToolTip(made.accessibleName())
        made.clicked.connect(lambda on: self.log_asked.emit(name, on))
        return made

    def _note_limits(self, limits: dict[str, tuple[float, float]]) -> None:
        self._note_framing(replace(self.framing, limits={**self.framing.limits, **limits}))

    def _note_framing(self, framing: Framing) -> None:
        self.framing = framing
        self.framing_changed.emit(framing)

    def _connected(self, legend: Legend) -> Legend:
        legend.toggled.connect(self.entry_toggled)
        legend.rename_asked.connect(lambda key, point: self.edit_asked.emit(Target("entry", key), point))
        legend.menu_asked.connect(lambda key, point: self.menu_asked.emit(Target("entry", key), point))
        return legend

    def _show_legend(self, drawing: Drawing) -> None:
        figure, notes = drawing.figure, []
        if _has_values_off_log_axes(drawing):
            notes.append(("A log axis leaves out values of 0 or less.", theme().muted))
        if drawing.left_out:
            remark = "more curves are drawn only in exports. Choose fewer sets to see them."
            notes.append((f"{drawing.left_out} {remark}", theme().warning))
        place = figure.legend if figure.columns == 1 else "above"
        self.legend.show_entries(figure.entries if place == "above" else (), notes)
        inside = 0 if place in ("above", "hidden") else len(figure.panels)
        while len(self.inner_legends) < inside:
            self.inner_legends.append(self._connected(Legend(self.panels)))
        for index, legend in enumerate(self.inner_legends):
            legend.show_entries([each for each in figure.entries if each.panel == index < inside])

    def _place_legends(self) -> None:
        place = self.drawing.figure.legend if self.drawing else ""
        for legend, plot in zip(self.inner_legends, self.panels.plots, strict=False):
            area = self.panels.mapFromScene(plot.view.sceneBoundingRect()).boundingRect()
            area.adjust(_LEGEND_INSET, _LEGEND_INSET, -_LEGEND_INSET, -_LEGEND_INSET)
            left = area.left() if "left" in place else area.right() - legend.width()
            legend.move(left, area.top() if "top" in place else area.bottom() - legend.height())


def _has_values_off_log_axes(drawing: Drawing) -> bool:
    """Whether an axis that the user has made logarithmic hides negative values."""
    return any(
        axis.is_log_chosen and any((each.x, each.y)[dim].low < 0 for each in layers)
        for panel, layers in zip(drawing.figure.panels, drawing.panels, strict=True)
        for dim, axis in enumerate((panel.x, panel.y))
    )
