import loadlang


def printed(folder, statements):
    path = folder / "model.load"
    path.write_text(f"stage s {{\n  binary x[n in 1..3]\n{statements}\n}}\n", encoding="utf-8")
    return str(loadlang.solve(path))


def test_a_constraint_that_can_never_hold_is_shown_with_the_reason(tmp_path):
    text = printed(tmp_path, "require many: x[1] + x[2] + x[3] >= 4")
    assert "must be at least 4, but is at most 3" in text


def test_a_conflict_shows_each_source_line_once(tmp_path):
    text = printed(tmp_path, "require on[n in 1..3]: x[n] == 1\nrequire few: x[1] + x[3] <= 1")
    assert text.count("require on[n in 1..3]") == text.count("require few") == 1
    assert "as on[1] and on[3]" in text
