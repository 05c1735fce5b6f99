"""Energy files, logs and matrices in the window."""

from support.logs import AMBER, DISCRETE_XPM


def test_a_log_opens_and_its_import_tab_says_what_it_is(user, tmp_path):
    (tmp_path / "md.out").write_text(AMBER)
    user.open(tmp_path / "md.out")
    user.show("Import")

    assert "Amber output file" in user.results


def test_a_matrix_is_drawn_in_the_colours_of_its_legend(user, tmp_path):
    (tmp_path / "ss.xpm").write_text(DISCRETE_XPM)
    user.open(tmp_path / "ss.xpm")
    view = user.page.figure.panels
    picture = view.viewport().grab().toImage()

    for x, y, name, colour in [(0, 1, "B-Sheet", "#ff0000"), (30, 2, "A-Helix", "#0000ff")]:
        assert picture.pixelColor(user.pixel(x, y)).name() == colour
        assert user.plots[0].describe(view.mapToScene(user.pixel(x, y))).endswith(name)


def test_a_log_starts_on_the_usual_terms_of_its_dynamics_and_lists_the_rest(user, field):
    user.open(field / "logs/namd_minimise_then_run.log")
    names = [each.name.rpartition(": ")[2] for each in user.window.runner.outcome.report.headlines]
    assert names == ["TEMP", "POTENTIAL", "PRESSURE"] and "highest at" not in user.results
    assert user.window.data.search.isVisible() and user.window.data.tree.topLevelItem(0).childCount() == 38
