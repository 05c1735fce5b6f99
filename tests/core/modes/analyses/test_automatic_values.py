"""A view says what each "auto" came to, which depends on the view and on the options beside it."""

import pytest

from support.views import Model, view


@pytest.mark.parametrize(
    ("key", "changes", "expected"),
    [
        ("projections", {}, {"vectors.first": "1", "vectors.last": "4"}),
        ("cosine_content", {"vectors.first": 5}, {"vectors.last": "8"}),
        ("inner_products", {}, {"vectors.last": "20"}),
        ("compare", {}, {"vectors.last": "4"}),
        ("cross_correlation", {}, {"vectors.last": "20", "atom_axis.against": "Atoms"}),
        ("rmsf", {"vectors.last": 9}, {"vectors.first": "1"}),
        ("components", {}, {"vectors.last": "4"}),
        ("plane", {"plane.x": 2}, {"plane.y": "1", "plane.style": "Points by time"}),
        ("plane", {"plane.style": "density", "plane.smoothing": 0}, {"plane.bins": "9"}),  # 1.5 ∛200
        ("space", {"space.y": 1}, {"space.x": "2", "space.z": "3"}),
        ("molecule", {}, {"molecule.vector": "1", "molecule.amplitude": "Extremes"}),
        ("molecule", {"files.trajectory": None}, {"molecule.amplitude": "0.283"}),  # 2 √0.02
        ("molecule", {"picked.time": 10}, {"molecule.motion": "Picked frame"}),
    ],
)
def test_a_report_says_what_auto_came_to(tmp_path, key, changes, expected):
    automatic = view(key, Model.seeded(tmp_path).with_run(), changes).automatic
    assert {name: automatic[name] for name in expected} == expected
