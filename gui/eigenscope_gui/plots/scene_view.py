"""The 3D view: drag to turn, scroll to zoom, click to pick, and a player for moving molecules."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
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
from eigenscope.figures.camera import Camera
from eigenscope.figures.description import Cloud, Molecule
from eigenscope.figures.framing import Framing
from eigenscope.figures.rendering.view import first_frame, swing_order
from eigenscope_gui.plots.colour_scale import colour_bar_width, paint_colour_bar, room_for_names
from eigenscope_gui.plots.drawing import Drawing
from eigenscope_gui.plots.molecule import MoleculePainter, paint_tag
from eigenscope_gui.plots.picking import picked
from eigenscope_gui.plots.scenes import CloudPainter, Projection
from eigenscope_gui.widgets.parts import column, frame, icon_button, plain_label, row, with_role
from eigenscope_gui.widgets.shortcuts import ARROW_KEYS
from eigenscope_gui.widgets.theme import icon, theme

_DEGREES_PER_PIXEL = 0.45  # a drag of 800 pixels, about the view's width, is one full turn
_FRAME_MILLISECONDS = 32  # just over 30 frames a second
_STEPS_A_SWING = 64
_STEPS_A_NAME = 6  # of what moves under a resting pointer; a faster change could not be read
_KEY_TURN_PIXELS = 15  # an arrow key turns the scene as a drag of this length does
_KEY_ZOOMS = {Qt.Key.Key_Plus: 1.2, Qt.Key.Key_Equal: 1.2, Qt.Key.Key_Minus: 1 / 1.2}
_SHIFT = Qt.KeyboardModifier.ShiftModifier
_MIN_WIDTH_FOR_COLOUR_BAR = 380  # pixels; a narrower view needs all its room for the scene


class SceneCanvas(QWidget):
    framing_changed = Signal(object)
    edited = Signal(dict)

    def __init__(self) -> None:
        super().__init__(focusPolicy=Qt.FocusPolicy.StrongFocus, accessibleName="3D view")
        self.setAccessibleDescription("Arrow keys turn, plus and minus zoom.")
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setMinimumSize(120, 100)
        self.frame = 0
        self.playing = False
        self.tag: tuple[QPointF, str] | None = None  # the pointer's place, and the name of what is there
        self._drawing: Drawing | None = None
        self._framing = Framing()
        self._scene: CloudPainter | MoleculePainter | None = None
        self._pointer: QPointF | None = None  # while it rests over the view
        self._drag_from: QPointF | None = None
        self._turning = False

    def show_drawing(self, drawing: Drawing, framing: Framing) -> None:
        scene = drawing.figure.scene
        if drawing is not self._drawing:
            self.tag = None
            if drawing.renderer:
                self._scene = MoleculePainter(drawing.renderer)
            elif isinstance(scene, Cloud) and drawing.rgba is not None:
                self._scene = CloudPainter(scene, drawing.rgba)
        self._drawing, self._framing = drawing, framing
        self.update()

    def name_pointed(self) -> None:
        if self._pointer is not None and isinstance(self._scene, MoleculePainter):
            name = self._scene.describe(self._projection(), self.frame, self._pointer)
            self.tag = (self._pointer, name) if name else None
            if not self.playing:
                self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().surface))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            projection = self._projection()
            if isinstance(self._scene, CloudPainter):
                self._scene.paint(painter, projection, moving=self._turning)
            elif self._scene is not None:
                self._scene.paint(painter, projection, self.frame, moving=self._turning or self.playing)
            if self._drawing and (scale := self._drawing.scale) and projection.area.width() < self.width():
                length = 2 * (len(scale.categories) + 0.5) * self.fontMetrics().height()
                margin = max(0.12 * self.height(), (self.height() - length) / 2 if scale.categories else 0)
                bar = QRectF(self.rect()).adjusted(projection.area.width(), margin, 0, -margin)
                paint_colour_bar(painter, bar, scale)
            if self.tag:
                paint_tag(painter, QRectF(self.rect()), *self.tag)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        drags = event.button() in (Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton)
        self._drag_from = event.position() if drags else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag_from is None:
            self._pointer = event.position()
            self.name_pointed()
            return
        step = event.position() - self._drag_from
        if self._turning or step.manhattanLength() > 3:
            self._drag_from, self._turning = event.position(), True
            pans = event.buttons() & Qt.MouseButton.MiddleButton or event.modifiers() & _SHIFT
            self._move_camera(step.x(), step.y(), pan=bool(pans))

    def leaveEvent(self, _event: QEvent) -> None:
        self._pointer = self.tag = None
        self.update()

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
            zoom, pan = _KEY_ZOOMS.get(key, 1.0), bool(event.modifiers() & _SHIFT)
            self._move_camera(_KEY_TURN_PIXELS * right, -_KEY_TURN_PIXELS * up, zoom=zoom, pan=pan)
        else:
            event.ignore()

    def _projection(self) -> Projection:
        area = QRectF(self.rect())
        if self.width() > _MIN_WIDTH_FOR_COLOUR_BAR and self._drawing and self._drawing.scale:
            metrics = self.fontMetrics()
            bar = colour_bar_width(metrics.height()) + room_for_names(self._drawing.scale, metrics)
            area.setWidth(self.width() - bar - 10)
        return Projection(self._framing.camera, area, self.devicePixelRatioF())

    def _move_camera(self, right: float = 0, down: float = 0, *, zoom: float = 1, pan: bool = False) -> None:
        camera = self._moved(right, down, pan) if right or down else self._framing.camera
        camera = replace(camera, zoom=min(20.0, max(0.3, camera.zoom * zoom)))
        self._framing = replace(self._framing, camera=camera)
        self._pointer = self.tag = None
        self.framing_changed.emit(self._framing)
        self.update()

    def _moved(self, right: float, down: float, pan: bool) -> Camera:
        """A cloud keeps its z axis upright. A molecule has no such axis, and turns freely."""
        old, turn, tilt = self._framing.camera, _DEGREES_PER_PIXEL * right, _DEGREES_PER_PIXEL * down
        if not isinstance(self._scene, MoleculePainter):
            elevation = min(90.0, max(-90.0, old.elevation + tilt))
            return replace(old, azimuth=(old.azimuth - turn) % 360, elevation=elevation)
        if not pan:
            return old.tumbled(turn, tilt)
        scale = self._scene.pixels_per_nm(self._projection())
        return replace(old, pan_x=old.pan_x + right / scale, pan_y=old.pan_y - down / scale)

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
        self._order, self._step = [0], 0  # the frames as they are played, and the place among them
        self.play = icon_button("pause", "Play or pause", lambda: self._set_playing(not self._playing))
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self._ends = plain_label("", "muted"), plain_label("", "muted")
        self.slider.valueChanged.connect(self._show_frame)
        self.slider.actionTriggered.connect(lambda _action: self._set_playing(False))
        self._caption = with_role(QLabel(textFormat=Qt.TextFormat.RichText), "muted")
        self._caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        low, high = self._ends
        player = row(self.play, low, self.slider, high, self._caption, margins=(8, 0, 8, 4), spacing=10)
        player.setStretch(2, 2)
        player.setStretch(4, 1)
        self._caption.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._player = frame(player)
        self._timer = QTimer(self, interval=_FRAME_MILLISECONDS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._advance)
        self.setLayout(column(self.canvas, self._player))
        self._player.setFixedHeight(self._player.sizeHint().height())

    def show_drawing(self, drawing: Drawing, framing: Framing) -> None:
        self.canvas.show_drawing(drawing, framing)
        molecule = drawing.figure.scene if isinstance(drawing.figure.scene, Molecule) else None
        earlier, self._molecule = self._molecule, molecule
        frames = len(molecule.frames) if molecule else 1
        self.slider.setMaximum(frames - 1)
        self._player.setVisible(frames > 1)
        swing = molecule.swing if molecule else None
        self.slider.setAccessibleName("Projection" if swing else "Frame")
        for label, text in zip(self._ends, swing or ("", ""), strict=True):
            label.setText(text)
            label.setVisible(bool(text))
        self._order = swing_order(frames, _STEPS_A_SWING) if swing else list(range(frames))
        if molecule and (earlier is None or earlier.still != molecule.still):
            self._playing = molecule.still is None
            self.slider.setValue(first_frame(molecule))
        self._show_frame(self.slider.value())
        self._set_playing(self._playing)

    def showEvent(self, _event: QShowEvent) -> None:
        self._set_playing(self._playing)

    def hideEvent(self, _event: QHideEvent) -> None:
        self._timer.stop()

    def _set_playing(self, playing: bool) -> None:
        self._playing = playing
        self.play.setIcon(icon("pause" if playing else "play"))
        self._step = min(
            range(len(self._order)), key=lambda step: abs(self._order[step] - self.slider.value())
        )
        self.canvas.playing = playing and self.slider.maximum() > 0
        self.canvas.update()
        self._timer.start() if self.canvas.playing and self.isVisible() else self._timer.stop()

    def _advance(self) -> None:
        self._step = (self._step + 1) % len(self._order)
        self.slider.setValue(self._order[self._step])

    def _show_frame(self, index: int) -> None:
        self.canvas.frame = index
        if not self.canvas.playing or self._step % _STEPS_A_NAME == 0:
            self.canvas.name_pointed()
        self.canvas.update()
        captions = self._molecule.captions if self._molecule else ()
        self._caption.setText(to_html(captions[index]) if index < len(captions) else "")
