from eigenscope.base.findings import Finding, merged_findings


def texts(found):
    return [each.text for each in merged_findings((name, map(Finding, said)) for name, said in found)]


def test_a_finding_names_its_sets_unless_there_is_only_one():
    assert texts([("A", ["Short."])]) == ["Short."]
    assert texts([("A", ["Short."]), ("B", ["Short."])]) == ["All sets: Short."]
    assert texts([("A", ["Short."]), ("B", ["Odd."]), ("C", ["Short."])]) == ["A and C: Short.", "B: Odd."]


def test_findings_that_differ_in_their_numbers_keep_those_of_the_first_set():
    found = [(f"S{k}", [f"Drift of {k / 4}."]) for k in range(1, 1001)]
    assert texts(found) == ["S1: Drift of 0.25. Likewise S2, S3, S4 and 996 more."]
