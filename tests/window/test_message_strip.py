from smoketrace.window.widgets.message_strip import MessageStrip


def test_a_list_that_is_unfolded_counts_only_the_lines_that_are_hidden(qtbot):
    qtbot.addWidget(strip := MessageStrip())
    strip.say([f"Line {number}." for number in range(4)])
    assert "and 2 more" in strip.label.text()
    strip.label.linkActivated.emit("more")
    assert "Line 3." in strip.label.text() and ">Fewer<" in strip.label.text()
