"""A whole figure: its title, legend, panels or scene, and the zoom and log buttons."""

from dataclasses import replace
from itertools import chain

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtWidgets import QFrame, QLabel, QScrollArea, QSizePolicy, QStackedWidget, QToolButton

from eigenscope.base.labels import to_html, to_plain
from eigenscope.figures.camera import Camera
from eigenscope.figures.description import Band, Curve, Heatmap, Rule, Shade
from eigenscope.figures.framing import Framing, axis_keys
from eigenscope_gui.plots.drawing import Drawing
from eigenscope_gui.plots.items import fit_colour
from eigenscope_gui.plots.scene_view import SceneView
from eigenscope_gui.plots.stack import PanelStack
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

_MAX_LEGEND_ENTRIES = 14  # a longer legend would take its height from the plot
_GLYPHS = {"points": "●", "joined points": "●", "marks": "◆", "bars": "■", "dashed": "╍╍"}

Named = Curve | Band | Rule | Shade


class FigureView(QFrame):
    framing_changed = Signal(object)
    edited = Signal(dict)
    hovered = Signal(str)

    def __init__(self, *, compact: bool = False) -> None:
        super().__init__()
        with_role(self, "surface")
        self.drawing: Drawing | None = None
        self.framing = Framing()
        self._names: list[str] = []
        self.draw_task = IncrementalTask(self)
        self.title = QLabel(textFormat=Qt.TextFormat.RichText)
        self.title.setMinimumWidth(1)
        self.subtitle = ElidedLabel("muted")
        self.subtitle.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.updating = plain_label("Updating…", "muted")
        self.updating.hide()
        self.legend = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self.legend.setAccessibleName("Legend")
        self.legend.setTextInteractionFlags(
            Qt.TextInteractionFlag.LinksAccessibleByMouse | Qt.TextInteractionFlag.LinksAccessibleByKeyboard
        )
        self.legend.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.legend.setToolTip("Click an entry to hide or show it.")
        self.legend.setContentsMargins(12, 0, 12, 0)
        self.legend.linkActivated.connect(lambda index: self.toggle(self._names[int(index)]))
        self.log_buttons = (self._log_button(0), self._log_button(1))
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
        self.panels.viewport().installEventFilter(self)
        self.scene.canvas.installEventFilter(self)
        heading = row(
            self.title, self.subtitle, self.updating, self._controls, margins=(12, 4, 6, 0), spacing=10
        )
        heading.setStretch(1, 1)
        layout = column(heading, self.legend, self._pages)
        layout.setStretch(2, 1)
        self.setLayout(layout)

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
        first = framing.apply(replace(figure, panels=figure.panels[:1])).panels
        for dim, log_button in enumerate(self.log_buttons):
            log_button.setVisible(scalable)
            log_button.setChecked(any((panel.y if dim else panel.x).log for panel in first))
        if figure.scene:
            self.scene.show_drawing(drawing, framing)
        else:
            yield from self.panels.draw(drawing, framing)

    def reset_zoom(self) -> None:
        self._reframe(replace(self.framing, limits={}, camera=Camera()))

    def toggle(self, name: str) -> None:
        self._reframe(replace(self.framing, hidden=self.framing.hidden ^ {name}))

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonDblClick:
            self.reset_zoom()
        return False

    def _log_button(self, dim: int) -> QToolButton:
        name = "xy"[dim]
        made = QToolButton()
        made.setText(f"log {name}")
        made.setCheckable(True)
        made.setAccessibleName(f"Logarithmic {name} axis")
        made.setToolTip(made.accessibleName())
        made.clicked.connect(lambda on: self._set_log(dim, on))
        return made

    def _set_log(self, dim: int, on: bool) -> None:
        panels = self.drawing.figure.panels if self.drawing else ()
        # Log y skips the short panels: they hold residuals, which have both signs.
        keys = {
            axis_keys(index, panel)[dim]
            for index, panel in enumerate(panels)
            if not dim or panel.height > panels[0].height / 2
        }
        limits = {key: value for key, value in self.framing.limits.items() if key not in keys}
        self._reframe(
            replace(self.framing, log={**self.framing.log, **dict.fromkeys(keys, on)}, limits=limits)
        )

    def _reframe(self, framing: Framing) -> None:
        if self.drawing:
            self.show_drawing(self.drawing, framing)
            self.framing_changed.emit(framing)

    def _note_limits(self, limits: dict[str, tuple[float, float]]) -> None:
        self._note_framing(replace(self.framing, limits={**self.framing.limits, **limits}))

    def _note_framing(self, framing: Framing) -> None:
        self.framing = framing
        self.framing_changed.emit(framing)

    def _show_legend(self, drawing: Drawing) -> None:
        layers: dict[str, Named] = {}
        for prepared in chain.from_iterable(drawing.panels):
            if isinstance(prepared.layer, Named) and prepared.layer.name:
                layers.setdefault(prepared.layer.name, prepared.layer)
        names = sorted(layers, key=lambda name: not _is_data(layers[name]))
        self._names = names[:_MAX_LEGEND_ENTRIES]
        entries = [self._entry(index, layers[name]) for index, name in enumerate(self._names)]
        if len(layers) > len(entries):
            entries.append(_coloured(f"and {len(layers) - len(entries)} more", theme().muted))
        if self._has_values_off_log_axes(drawing):
            entries.append(_coloured("A log axis leaves out values of 0 or less.", theme().muted))
        if drawing.left_out:
            remark = "more curves are drawn only in exports. Choose fewer sets to see them."
            entries.append(_coloured(f"{drawing.left_out} {remark}", theme().warning))
        self.legend.setText(" &nbsp;&nbsp; ".join(entries))
        self.legend.setVisible(bool(entries))

    def _has_values_off_log_axes(self, drawing: Drawing) -> bool:
        """Whether an axis that the user has made logarithmic hides negative values."""
        return any(
            self.framing.log.get(key) and any((each.x, each.y)[dim].low < 0 for each in layers)
            for index, (panel, layers) in enumerate(zip(drawing.figure.panels, drawing.panels, strict=True))
            for dim, key in enumerate(axis_keys(index, panel))
        )

    def _entry(self, index: int, layer: Named) -> str:
        style = layer.style if isinstance(layer, Curve) else "dashed" if isinstance(layer, Rule) else "bars"
        colour = fit_colour(layer.colour) if style == "fit" else theme().colour(layer.colour)
        hidden = layer.name in self.framing.hidden
        colour.setAlphaF(0.3 if hidden or style == "faint" or isinstance(layer, Band | Shade) else 1.0)
        shade, decoration = (theme().muted, "line-through") if hidden else (theme().text, "none")
        text = f"color:{shade}; text-decoration:{decoration}"
        name = layer.name if len(layer.name) <= 60 else layer.name[:59] + "…"
        argb, glyph = colour.name(colour.NameFormat.HexArgb), _GLYPHS.get(style, "━━")
        swatch = f'<span style="color:{argb}; text-decoration:none">{glyph}&nbsp;</span>'
        return f'<a href="{index}" style="{text}; white-space:nowrap">{swatch}{to_html(name)}</a>'


def _coloured(text: str, colour: str) -> str:
    return f'<span style="color:{colour}">{text}</span>'


def _is_data(layer: Named) -> bool:
    return isinstance(layer, Curve) and layer.style not in ("fit", "dashed", "faint")
