"""Rows of a list or tree with true subscripts and superscripts."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QPointF, Qt
from PySide6.QtGui import QPainter, QStaticText
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from eigenscope.base.labels import to_html, to_plain

LABEL_ROLE = Qt.ItemDataRole.UserRole + 10  # the label with its scripts; the row's text is its plain form


class LabelDelegate(QStyledItemDelegate):
    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        label, look = index.data(LABEL_ROLE) or "", QStyleOptionViewItem(option)
        self.initStyleOption(look, index)
        style = look.widget.style()
        area = style.subElementRect(QStyle.SubElement.SE_ItemViewItemText, look, look.widget)
        margin = style.pixelMetric(QStyle.PixelMetric.PM_FocusFrameHMargin, None, look.widget) + 1
        is_elided = look.fontMetrics.horizontalAdvance(look.text) > area.width() - 2 * margin
        if label == to_plain(label) or is_elided:
            super().paint(painter, option, index)
            return
        look.text = ""
        style.drawControl(QStyle.ControlElement.CE_ItemViewItem, look, painter, look.widget)
        top = area.top() + (area.height() - look.fontMetrics.height()) // 2
        painter.save()
        painter.setFont(look.font)
        painter.setPen(look.palette.text().color())
        painter.drawStaticText(
            QPointF(area.left() + margin, top), QStaticText(f"<nobr>{to_html(label)}</nobr>")
        )
        painter.restore()
