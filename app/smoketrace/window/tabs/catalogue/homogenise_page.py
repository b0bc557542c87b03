"""Regressions between scales, and the rules that give Mw*."""

import html
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget

from seismo_core.basics import InputError
from seismo_core.catalogue import Rule
from seismo_core.catalogue.rules import MAX_RULES
from seismo_core.formats import read_rules
from seismo_core.formats.catalogues.rules import write_rules
from seismo_core.study.catalogue import tables
from seismo_core.study.catalogue.regressions import Fitted, fit_scales, likely_pair, with_rule
from seismo_core.study.catalogue.run import Gathered, rules_of
from seismo_core.study.catalogue.settings import Fitting
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.catalogue.page import CataloguePage
from smoketrace.window.widgets import colours, dialogs
from smoketrace.window.widgets.form import Choice, Form
from smoketrace.window.widgets.model_prompt import ask_for
from smoketrace.window.widgets.panel import button, column, row, split
from smoketrace.window.widgets.plot import Plot
from smoketrace.window.widgets.table import Table
from smoketrace.window.writing import Write

_MAX_PAIRS = 4000


class HomogenisePage(CataloguePage[Fitted]):
    title = "Homogenise"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace,
            "Converting magnitudes",
            lambda gathered, *_: fit_scales(gathered, gathered.catalogue_settings.fitting),
        )
        self.plot = Plot("regression", "", "")
        self.x_scale = Choice()
        self.y_scale = Choice()
        self.fit = Table("regression")
        self.rules = Table("rules")
        self.unconverted = Table("no-rule")
        lists = QTabWidget()
        lists.addTab(self.rules, "Rules")
        lists.addTab(self.unconverted, "Not converted")
        self.add_action(
            "New rule…",
            "N",
            "Type its coefficients.",
            lambda: ask_for(self, "A rule", "Mw* = a + b M + c M²", Rule, self._add),
        )
        self._of_rule = [
            self.add_action("Remove", "Del", "The selected rule.", lambda: self._replace([], "Remove a rule")),
            self.add_action("Raise", "U", "Give the selected rule the higher priority.", self._raise),
        ]
        self.add_action(
            "Open rules…",
            "",
            "A table that replaces these.",
            lambda: dialogs.choose_files(self, "Open rules", [], self._open),
        )
        self.add_action("Save rules…", "", "As a table.", self._save)
        self._preset = self.add_action(
            "Preset",
            "",
            "Table 1 of Leptokaropoulos et al. (2013) in western Turkey, and ISC-GEM's relations elsewhere.",
            lambda: self.put("Use the preset", rules=None),
        )
        self.add_exports(self.plot)
        self.fitting = Form(Fitting, lambda value, *how: self.put(*how, fitting=value))
        self.rule = Form(Rule, lambda value, label, _: self._replace([value], label))
        self._adopt = button(
            "Make it a rule", "It replaces a regional rule for x whose region overlaps these events.", self._adopt_fit
        )
        self.panel.add("Regression", row(self.x_scale, label="x"), row(self.y_scale, label="y"), self.fitting)
        self.panel.add("Selected rule", self.rule)
        result = column(self.fit, self._adopt, stretch=self.fit)
        halves = split({split({self.plot: 560, result: 270}): 300, lists: 240}, vertical=True)
        column(self.toolbar, halves, self.status, stretch=halves, into=self)
        for choice in (self.x_scale, self.y_scale):
            choice.activated.connect(lambda _: self._choose(self.x_scale.currentData()))
        self.unconverted.clicked.connect(lambda index: self._choose(self.unconverted.listing.rows[index.row()][0]))
        self.rules.selectionModel().currentRowChanged.connect(self._show_rule)

    def hint(self) -> str:
        return "Select a rule to edit it. Click a scale under Not converted to fit it." if self.outcome.gathered else ""

    def _choose(self, x: str) -> None:
        self.put(
            "Choose scales", fitting=self.catalogue_settings.fitting.changed(x=x, y=self.y_scale.currentData() or "")
        )

    def _set(self, rules: Sequence[Rule], label: str) -> None:
        if len(rules) > MAX_RULES:
            raise InputError(f"The limit is {MAX_RULES} rules.")
        self.put(label, rules=rules)

    def _add(self, rule: Rule) -> None:
        self._set(with_rule(rules_of(self.catalogue_settings), rule), "Add a rule")

    def _replace(self, new: list[Rule], label: str) -> None:
        if (index := self.rules.current) is not None:
            rules = rules_of(self.catalogue_settings)
            self._set([*rules[:index], *new, *rules[index + 1 :]], label)

    def _raise(self) -> None:
        if index := self.rules.current:
            rules = list(rules_of(self.catalogue_settings))
            rules.insert(index - 1, rules.pop(index))
            self._set(rules, "Raise a rule")
            self.rules.selectRow(index - 1)

    def _adopt_fit(self) -> None:
        try:
            if fitted := self.outcome.value:
                self._add(rule := fitted.as_rule())
                self.workspace.told.emit(f"The rule for {rule.name} is now in the list: Mw* = {rule.formula}.")
        except InputError as error:
            self.status.say(str(error), "error")

    def _open(self, paths: list[Path]) -> None:
        self.workspace.jobs.submit(
            "files", "Opening rules", lambda _: read_rules(paths[0]), lambda rules: self.put("Open rules", rules=rules)
        )

    def _save(self) -> None:
        rules = rules_of(self.catalogue_settings)
        export = Write(self, lambda path, _: write_rules(path, rules))
        export.choose("Save the rules", self.document.folder / "rules", {".csv": "Table"})

    def _show_rule(self) -> None:
        rules = rules_of(self.catalogue_settings)
        index = self.rules.current
        rule = rules[index] if index is not None and index < len(rules) else None
        self.rule.display(rule)
        self.panel.show_section("Selected rule", rule is not None)
        for action in self._of_rule:
            action.setEnabled(rule is not None)

    def refresh(self) -> None:
        self.fitting.display(self.catalogue_settings.fitting)
        self._preset.setEnabled(self.catalogue_settings.rules is not None)
        self._show_rule()
        super().refresh()

    def draw(self, gathered: Gathered | None, fitted: Fitted | None) -> None:
        self.rules.display(tables.rule_listing(gathered) if gathered else None)
        self.unconverted.display(tables.unconverted_listing(gathered) if gathered else None)
        self.fit.display(tables.fit_listing(fitted) if fitted else None)
        self._adopt.setEnabled(fitted is not None)
        self._show_rule()
        self._draw_fit(fitted)
        if gathered:
            names = {name: f"{name} ({count:,})" for name, count in gathered.catalogue.scale_counts().items()}
            likely = likely_pair(gathered)
            self.x_scale.offer(names, self.catalogue_settings.fitting.x or likely[0])
            self.y_scale.offer(names, self.catalogue_settings.fitting.y or likely[1])
            notes = [
                gathered.summary,
                *gathered.rule_notices,
                *(fitted.warnings if fitted else ()),
                self.outcome.problem,
            ]
            self.status.say(notes, "warning" if self.outcome.problem else "info")

    def _draw_fit(self, fitted: Fitted | None) -> None:
        self.plot.clear()
        self.plot.setLabel("bottom", html.escape(fitted.x) if fitted else "")
        self.plot.setLabel("left", html.escape(fitted.y_name) if fitted else "")
        if fitted is None:
            return
        fit = fitted.regression
        every = len(fitted.regression.x) // 50_000 + 1
        pairs, counts = np.unique(
            np.round(fit.x[::every] + 1j * fit.y[::every], 2 if len(fit.x) < _MAX_PAIRS else 1), return_counts=True
        )
        self.plot.dots(colours.BLUE + "B0").setData(pairs.real, pairs.imag, size=np.round(6 + 2 * np.log(counts)))
        x = np.linspace(*fit.x_range, 50)
        self.plot.plot(x, x, pen=pg.mkPen(colours.GREY, style=Qt.PenStyle.DashLine))
        for shift, width in ((0, 2), (-fit.rms, 1), (fit.rms, 1)):
            self.plot.plot(x, fit.at(x) + shift, pen=pg.mkPen(colours.RED, width=width), antialias=True)
        self.plot.show_all()
