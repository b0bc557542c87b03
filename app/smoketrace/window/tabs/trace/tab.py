"""The Trace tab."""

from seismo_core.basics import Point
from seismo_core.scan import Frame
from seismo_core.study.document.parts import Display, Line, Record, Sheet
from seismo_core.study.records.turning import quarter_turned
from smoketrace.window.curve_files import CurveFiles
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.scan_tab import Question, ScanTab
from smoketrace.window.tabs.trace import resolution, whole_sheet_prompt
from smoketrace.window.tabs.trace.review_settings import ReviewSettings
from smoketrace.window.tools.crop import Crop
from smoketrace.window.tools.hand import Eraser, Exchange, Freehand, PaintOut
from smoketrace.window.tools.ruler import Ruler
from smoketrace.window.tools.trace import KINDS, TraceTool
from smoketrace.window.widgets.form import Form
from smoketrace.window.widgets.message_strip import plain_label
from smoketrace.window.widgets.panel import button, column, row

_HELP = (
    "Click the start of the trace, then further along it. Where the curve strays, click on the correct ink.\n\n"
    "Drag a point to move it. With the mouse over a point, the arrow keys nudge it and Delete removes it. Right-click "
    "a curve to change, cut or join it. Scroll to zoom, drag to pan."
)


class TraceTab(ScanTab):
    title, manual = "Trace", "tracing"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        for kind in KINDS:
            self.add_tool(TraceTool(workspace, self.view, kind))
        self.add_tool_menu(
            "More tools", [tool(workspace, self.view) for tool in (Freehand, Eraser, Exchange, PaintOut)]
        )
        self.add_action("Next line", "N", "Go on with this record on the next turn of the drum.", self._next_line)
        self.toolbar.addSeparator()
        self.ruler = Ruler(workspace, self.view)
        self.ruler.on_measured = self._measured
        self._calibrating = False
        self.add_tool(self.ruler)
        self.add_tool(Crop(workspace, self.view))
        self.finish_toolbar()
        column(self.toolbar, self.notice, self.view, stretch=self.view, into=self)
        self._build_panel()

    def _build_panel(self) -> None:
        edit_sheet, document = self.document.edit_sheet, self.document
        self.about, self.progress = plain_label(), plain_label()
        self.ink = Form(Sheet, lambda sheet, label, _: edit_sheet(label, ink=sheet.ink))
        self.turn = Form(Frame, self.workspace.turn_sheet, ["rotation_deg", "mirror"])
        shades = dict.fromkeys(("black_percent", "white_percent"), (0.0, 100.0))
        self.shading = Form(Display, lambda display, *edit: edit_sheet(*edit, display=display), sliders=shades)
        self.amplitude_limit = Form(Record, document.put_record)
        self.uncrop = button("Undo the crop", "Show the whole scan again.", self._uncrop)
        self.remove_line = button("Remove this line", "Delete its curve and its marks.", self._remove_line)
        self.review, files = ReviewSettings(self.workspace, self.view, self), CurveFiles(self, self.workspace)
        self.view.overlays.insert(1, self.review.paint)
        whole = button(
            "Trace the whole sheet…",
            "Find every drum line and its time marks.",
            lambda: whole_sheet_prompt.ask(self, self.workspace),
        )
        self.snap = button("Snap to the ink", "Move this line's curve onto the ink beside it.", self._snap)
        self.export = button("Export…", "Write the curves as SVG paths, Teseo ASCII or CSV.", files.export)
        self.panel.add(
            "Scan",
            self.about,
            row(
                button("Type resolution…", "In pixels per inch or per centimetre.", self._type),
                button("Measure it", "Click the ends of a known length on the sheet.", self._measure),
            ),
            self.ink,
        )
        quarter = button("Quarter turn", "Turn the sheet 90° clockwise.", self._quarter_turn)
        self.panel.add("Tracing", self.amplitude_limit, self.progress, whole, self.remove_line)
        self.panel.add("Review", self.review)
        self.panel.add("View", self.turn, self.shading, row(quarter, self.uncrop))
        bring = button("Import…", "Add a curve from Teseo's XCF or ASCII, or from GIMP's SVG.", files.choose)
        self.panel.add("Curves from elsewhere", row(bring, self.export), self.snap)
        self.panel.add("How to trace", plain_label(_HELP))

    def question(self) -> Question:
        scan = self.workspace.scans.scan
        sheet = self.document.sheet
        if scan and sheet and self._calibrating and self.pointer.tool is self.ruler:
            return "Click the two ends of a known length, such as a scale bar or one minute of the drum.", {}
        if scan and sheet and sheet.dpi_source == "unknown":
            text = f"Tracing needs the size of a pixel on the paper, but {scan.info.dpi_warning}."
            return text, {"Type it…": self._type, "Measure a known length": self._measure}
        return super().question()

    def hint(self) -> str:
        if self.view.scan and isinstance(self.pointer.tool, TraceTool) and self.workspace.tracing.tracer is None:
            return "Tracing can begin once the scan is read and its resolution is known."
        return super().hint()

    def refresh(self) -> None:
        self._calibrating &= self.pointer.tool is self.ruler
        super().refresh()
        sheet = self.document.sheet
        scan = self.workspace.scans.scan
        piece = self.document.line.piece
        self.ink.display(sheet)
        self.turn.display(sheet.frame if sheet else None)
        self.shading.display(sheet.display if sheet else None)
        self.amplitude_limit.display(self.document.record)
        self.review.refresh()
        self.snap.setEnabled(bool(piece.stretches))
        self.export.setEnabled(bool(self.document.record and self.document.record.traced))
        self.uncrop.setEnabled(bool(sheet and sheet.display.crop_px))
        self.remove_line.setEnabled(bool(piece.clicks) or self.lines.count() > 1)
        about = (
            [sheet.path.name + (" (synthetic)" if sheet.synthetic else ""), resolution.describe(sheet)] if sheet else []
        )
        if scan:
            info = scan.info
            ink = "light on dark" if scan.tones.light_ink else "dark on light"
            page = f", page {scan.page + 1} of {info.pages}" if info.pages > 1 else ""
            about.insert(1, f"{info.width} x {info.height} px, {ink}{page}")
        self.about.setText("\n".join(about) or "No scan is open.")
        self.progress.setText(f"Points on line {self.document.line_index + 1}: {len(piece.clicks)}")

    def _snap(self) -> None:
        if self.workspace.tracing.ready():
            self.workspace.tracing.edit("Snap to the ink", lambda editor, piece: editor.snapped(piece))

    def _type(self) -> None:
        resolution.ask_typed(self, self.document)

    def _measure(self) -> None:
        self._calibrating = True
        self.actions_by_name[self.ruler.name].trigger()

    def _measured(self, start: Point, end: Point) -> None:
        if self._calibrating:
            self._calibrating = False
            resolution.ask_measured(self, self.document, start, end)
            self.actions_by_name[KINDS["ink"][0]].trigger()

    def _quarter_turn(self) -> None:
        if sheet := self.document.sheet:
            self.workspace.turn_sheet(quarter_turned(sheet.frame), "Turn the sheet")

    def _uncrop(self) -> None:
        if sheet := self.document.sheet:
            self.document.edit_sheet("Undo the crop", display=sheet.display.changed(crop_px=None))

    def _next_line(self) -> None:
        if (record := self.document.record) is None:
            return
        following = self.document.line_index + 1
        if following == len(record.lines):
            if not self.document.line.piece.stretches:
                self.workspace.jobs.failed.emit("Trace this line before going on to the next.")
                return
            self.document.edit_record("Begin the next line", lines=(*record.lines, Line()))
        self.document.select(self.document.key, following)

    def _remove_line(self) -> None:
        if record := self.document.record:
            self.workspace.tracing.abandon()
            self.document.put_record(record.without_line(self.document.line_index), "Remove the line")
