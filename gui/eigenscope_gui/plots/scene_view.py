"""The 3D view: drag to turn, scroll to zoom, click to pick, and a player for moving molecules."""

from dataclasses import replace

from PySide6.QtCore import QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QHideEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QShowEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QLabel, QSizePolicy, QSlider, QWidget

from eigenscope.base.labels import to_html
from eigenscope.figures.description import Cloud, Molecule
from eigenscope.figures.framing import Framing
from eigenscope_gui.plots.colour_scale import colour_bar_width, paint_colour_bar
from eigenscope_gui.plots.drawing import Drawing
from eigenscope_gui.plots.picking import picked
from eigenscope_gui.plots.scenes import CloudPainter, MoleculePainter, Projection
from eigenscope_gui.widgets.parts import column, frame, icon_button, row, with_role
from eigenscope_gui.widgets.shortcuts import ARROW_KEYS
from eigenscope_gui.widgets.theme import icon, theme

_DEGREES_PER_PIXEL = 0.45  # a drag of 800 pixels, about the view's width, is one full turn
_FRAME_MILLISECONDS = 45  # 22 frames a second, enough to look like motion
_KEY_TURN_PIXELS = 15  # an arrow key turns the scene as a drag of this length does
_KEY_ZOOMS = {Qt.Key.Key_Plus: 1.2, Qt.Key.Key_Equal: 1.2, Qt.Key.Key_Minus: 1 / 1.2}
_MIN_WIDTH_FOR_COLOUR_BAR = 380  # pixels; a narrower view needs all its room for the scene


class SceneCanvas(QWidget):
    framing_changed = Signal(object)
    edited = Signal(dict)

    def __init__(self) -> None:
        super().__init__(focusPolicy=Qt.FocusPolicy.StrongFocus, accessibleName="3D view")
        self.setAccessibleDescription("Arrow keys turn, plus and minus zoom.")
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setMinimumSize(120, 100)
        self.frame = 0
        self._drawing: Drawing | None = None
        self._framing = Framing()
        self._scene: CloudPainter | MoleculePainter | None = None
        self._drag_from: QPointF | None = None
        self._turning = False

    def show_drawing(self, drawing: Drawing, framing: Framing) -> None:
        scene = drawing.figure.scene
        if drawing is not self._drawing and scene is not None and drawing.rgba is not None:
            if isinstance(scene, Cloud):
                self._scene = CloudPainter(scene, drawing.rgba)
            else:
                self._scene = MoleculePainter(scene, drawing.rgba)
        self._drawing, self._framing = drawing, framing
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().surface))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            projection = self._projection()
            if isinstance(self._scene, CloudPainter):
                self._scene.paint(painter, projection, moving=self._turning)
            elif self._scene is not None:
                self._scene.paint(painter, projection, self.frame)
            if self._drawing and self._drawing.scale and projection.area.width() < self.width():
                margin = 0.12 * self.height()
                bar = QRectF(self.rect()).adjusted(projection.area.width(), margin, 0, -margin)
                paint_colour_bar(painter, bar, self._drawing.scale)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._drag_from = event.position() if event.button() == Qt.MouseButton.LeftButton else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag_from is not None:
            step = event.position() - self._drag_from
            if self._turning or step.manhattanLength() > 3:
                self._drag_from, self._turning = event.position(), True
                self._move_camera(step.x(), step.y())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag_from is not None and not self._turning:
            self._pick(event.position())
        self._drag_from, self._turning = None, False
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._move_camera(zoom=1.0012 ** event.angleDelta().y())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in ARROW_KEYS or key in _KEY_ZOOMS:
            right, up = ARROW_KEYS.get(key, (0, 0))
            self._move_camera(_KEY_TURN_PIXELS * right, -_KEY_TURN_PIXELS * up, zoom=_KEY_ZOOMS.get(key, 1.0))
        else:
            event.ignore()

    def _projection(self) -> Projection:
        area = QRectF(self.rect())
        if self.width() > _MIN_WIDTH_FOR_COLOUR_BAR:
            area.setWidth(self.width() - colour_bar_width(self.fontMetrics().height()) - 10)
        return Projection(self._framing.camera, area, self.devicePixelRatioF())

    def _move_camera(self, right: float = 0, down: float = 0, *, zoom: float = 1) -> None:
        old = self._framing.camera
        camera = replace(
            old,
            azimuth=(old.azimuth - _DEGREES_PER_PIXEL * right) % 360,
            elevation=min(90.0, max(-90.0, old.elevation + _DEGREES_PER_PIXEL * down)),
            zoom=min(20.0, max(0.3, old.zoom * zoom)),
        )
        self._framing = replace(self._framing, camera=camera)
        self.framing_changed.emit(self._framing)
        self.update()

    def _pick(self, position: QPointF) -> None:
        scene = self._drawing.figure.scene if self._drawing else None
        if isinstance(scene, Cloud) and scene.picker and isinstance(self._scene, CloudPainter):
            distances = self._scene.distances(self._projection(), scene.picker.points, position)
            self.edited.emit(picked(scene.picker, distances))


class SceneView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.canvas = SceneCanvas()
        self._molecule: Molecule | None = None
        self._playing = True
        self.play = icon_button("pause", "Play or pause", lambda: self._set_playing(not self._playing))
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Frame")
        self.slider.valueChanged.connect(self._show_frame)
        self.slider.actionTriggered.connect(lambda _action: self._set_playing(False))
        self._caption = with_role(QLabel(textFormat=Qt.TextFormat.RichText), "muted")
        self._caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        player = row(self.play, self.slider, self._caption, margins=(8, 0, 8, 4), spacing=10)
        player.setStretch(1, 2)
        player.setStretch(2, 1)
        self._player = frame(player)
        self._timer = QTimer(self, interval=_FRAME_MILLISECONDS)
        self._timer.timeout.connect(
            lambda: self.slider.setValue((self.slider.value() + 1) % (self.slider.maximum() + 1))
        )
        self.setLayout(column(self.canvas, self._player))
        self._player.setFixedHeight(self._player.sizeHint().height())

    def show_drawing(self, drawing: Drawing, framing: Framing) -> None:
        self.canvas.show_drawing(drawing, framing)
        molecule = drawing.figure.scene if isinstance(drawing.figure.scene, Molecule) else None
        earlier, self._molecule = self._molecule, molecule
        frames = len(molecule.frames) if molecule else 1
        self.slider.setMaximum(frames - 1)
        self._player.setVisible(frames > 1)
        if molecule and (earlier is None or earlier.still != molecule.still):
            self._playing = molecule.still is None
            self.slider.setValue(molecule.still or 0)
        self._show_frame(self.slider.value())
        self._set_playing(self._playing)

    def showEvent(self, _event: QShowEvent) -> None:
        self._set_playing(self._playing)

    def hideEvent(self, _event: QHideEvent) -> None:
        self._timer.stop()

    def _set_playing(self, playing: bool) -> None:
        self._playing = playing
        self.play.setIcon(icon("pause" if playing else "play"))
        self._timer.start() if playing and self.slider.maximum() and self.isVisible() else self._timer.stop()

    def _show_frame(self, index: int) -> None:
        self.canvas.frame = index
        self.canvas.update()
        captions = self._molecule.captions if self._molecule else ()
        self._caption.setText(to_html(captions[index]) if index < len(captions) else "")
