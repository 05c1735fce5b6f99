"""Export figure: size and lettering, with a preview drawn by the code that writes the file."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QPixmap, QResizeEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDoubleSpinBox,
    QFormLayout,
    QLabel,
    QScrollArea,
    QSizePolicy,
    QWidget,
)

from eigenscope.base.errors import InputError
from eigenscope.base.progress import Progress
from eigenscope.figures.description import Figure
from eigenscope.figures.print_style import JOURNAL_PRESETS, PrintStyle, suitable_style
from eigenscope.figures.printing import print_findings, render_figure
from eigenscope_gui.runtime.jobs import Jobs
from eigenscope_gui.runtime.preferences import Preferences
from eigenscope_gui.widgets.parts import button, column, error_message, frame, plain_label, row

FORMATS = {"PDF": ".pdf", "SVG": ".svg", "PNG": ".png"}
_FITTED = "To suit the figure"
_CUSTOM = "Custom"
_SIZES = {  # field of PrintStyle: label, suffix, lowest, highest, decimals
    "width_cm": ("&Width", " cm", 2, 100, 2),
    "height_cm": ("&Height", " cm", 2, 100, 2),
    "dpi": ("&Resolution", " dpi", 50, 1200, 0),
    "font_size": ("F&ont size", " pt", 4, 40, 1),
}
_PREVIEW_MILLISECONDS = 120  # the preview waits for a pause, and is not redrawn at every step of a resize
_LANE = "preview"


class ExportDialog(QDialog):
    save_asked = Signal(object, object, str)  # the figure, its style, the suffix

    def __init__(
        self, figure: Figure, style: PrintStyle, jobs: Jobs, preferences: Preferences, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export figure")
        self._figure, self._default_style, self._jobs, self._preferences = figure, style, jobs, preferences
        self._preview_timer = QTimer(self, singleShot=True, interval=_PREVIEW_MILLISECONDS)
        self._preview_timer.timeout.connect(self._render)
        self.preview = QLabel("Drawing…", alignment=Qt.AlignmentFlag.AlignCenter, wordWrap=True)
        self.preview.setAccessibleName("Preview")
        self.preview.setTextFormat(Qt.TextFormat.PlainText)
        self.preview.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.warning = plain_label("", "problem", wrap=True)
        self.format, self.preset = QComboBox(), QComboBox()
        self.format.addItems(list(FORMATS))
        self.format.setCurrentText(preferences.get("figure_format", "PDF"))
        self.preset.addItems([_FITTED, *JOURNAL_PRESETS, _CUSTOM])
        self.sizes: dict[str, QDoubleSpinBox] = {}
        self.save = button("Save…", self._save, "primary")
        self.save.setDefault(True)

        settings = QScrollArea(widgetResizable=True)
        settings.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        settings.setWidget(frame(self._form()))
        settings.setFixedWidth(self.fontMetrics().averageCharWidth() * 40)
        side = column(settings, self.warning, row(None, button("Cancel", self.reject), self.save), spacing=10)
        layout = row(self.preview, side, margins=(14, 14, 14, 14), spacing=16)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.resize((parent.window().size() * 0.92).boundedTo(QSize(1080, 600)))

        self.preset.setCurrentText(preferences.get("figure_preset", _FITTED))
        self._apply_preset()
        self.preset.currentTextChanged.connect(self._apply_preset)
        self.finished.connect(self._stop)

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._schedule_preview()

    def _form(self) -> QFormLayout:
        form = QFormLayout()
        form.setContentsMargins(0, 0, 4, 0)
        form.addRow("&Format", self.format)
        form.addRow("Si&ze", self.preset)
        for name, (label, suffix, low, high, decimals) in _SIZES.items():
            box = QDoubleSpinBox(suffix=suffix, decimals=decimals, minimum=low, maximum=high)
            self.sizes[name] = box
            box.setKeyboardTracking(False)
            box.setSingleStep(0.5 if decimals else 50)
            box.valueChanged.connect(self._switch_to_custom)
            form.addRow(label, box)
        hint = (
            "Texts, colours and the legend are those of the window. Change them on the plot, or under Style."
        )
        form.addRow(plain_label(hint, "muted", wrap=True))
        return form

    def _apply_preset(self) -> None:
        preset = JOURNAL_PRESETS.get(self.preset.currentText())
        style = suitable_style(self._figure, preset) if preset else self._default_style
        is_custom = self.preset.currentText() == _CUSTOM
        custom = self._preferences.get("figure_sizes", dict[str, object]()) if is_custom else {}
        for name, box in self.sizes.items():
            remembered = custom.get(name)
            with QSignalBlocker(box):
                box.setValue(remembered if isinstance(remembered, int | float) else getattr(style, name))
        self._schedule_preview()

    def _switch_to_custom(self) -> None:
        with QSignalBlocker(self.preset):
            self.preset.setCurrentText(_CUSTOM)
        self._schedule_preview()

    def _schedule_preview(self) -> None:
        self._preview_timer.start()

    def _style(self) -> PrintStyle | None:
        width, height, dpi, font_size = (box.value() for box in self.sizes.values())
        try:
            return PrintStyle(width, height, round(dpi), font_size, camera=self._default_style.camera)
        except InputError as error:
            self._show_error(error)
            return None

    def _render(self) -> None:
        if style := self._style():
            room = self.preview.size() * self.devicePixelRatioF()
            dpi = min(room.width() / style.inches[0], room.height() / style.inches[1])
            work = partial(picture_and_warning, self._figure, replace(style, dpi=max(10, int(dpi))))
            self._jobs.start(_LANE, "", work, self._show_image, self._show_error)

    def _show_image(self, drawn: tuple[QImage, str]) -> None:
        image, warning = drawn
        self.warning.setText(warning)
        self.warning.setVisible(bool(warning))
        image.setDevicePixelRatio(self.devicePixelRatioF())
        self.preview.setPixmap(QPixmap.fromImage(image))

    def _show_error(self, error: Exception) -> None:
        self.preview.setText(error_message(error))

    def _stop(self) -> None:
        self._preview_timer.stop()
        self._jobs.drop(_LANE)

    def _save(self) -> None:
        if style := self._style():
            self._preferences.set(
                figure_format=self.format.currentText(),
                figure_preset=self.preset.currentText(),
                figure_sizes={name: box.value() for name, box in self.sizes.items()},
            )
            self.save_asked.emit(self._figure, style, FORMATS[self.format.currentText()])


def picture_and_warning(figure: Figure, style: PrintStyle, progress: Progress) -> tuple[QImage, str]:
    image = QImage.fromData(render_figure(figure, "png", style, progress))
    return image, " ".join(map(str, print_findings(figure)))
