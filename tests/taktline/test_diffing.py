import json

import taktline
from tests.support import case, run


def test_a_table_and_a_rule_file_in_other_words_are_equal():
    answer = run("diff", case("jeans.rules"), case("jeans-workers.csv"), "--json")
    document = json.loads(answer.stdout)
    assert (answer.exit_code, document["equal"]) == (0, True)
    assert [(f["code"], f["severity"]) for f in document["findings"]] == [
        ("setting-differs", "note")
    ]


def test_two_workers_tables(tmp_path):
    other = tmp_path / "other.csv"
    text = case("jeans-workers.csv").read_text(encoding="utf-8")
    other.write_text(text.replace("4 OR 9,10,0.60", "4,10,0.65"), encoding="utf-8")
    answer = run("diff", case("jeans-workers.csv"), other, "--json")
    time, order = json.loads(answer.stdout)["findings"]
    assert (answer.exit_code, time["code"], order["code"]) == (1, "time-differs", "order-differs")
    assert order["message"].endswith("can start with 1, 3, 9, 10.")
    assert order["locations"][0]["cell"] == "A11"
    assert taktline.verify(case("jeans-workers.csv"), order["example"]).valid
    assert not taktline.verify(other, order["example"]).valid


def test_the_order_of_the_tasks_and_their_unit_do_not_count():
    first = taktline.parse("unit min\ncycle 1\ntask A 0.5\ntask B 0.25\nA -> B")
    second = taktline.parse("unit s\ncycle 60\ntask b 15\ntask a 30\nA before B")
    assert taktline.diff(first, second).findings == ()


def test_what_time_leaves_open_is_not_equal():
    tasks = "task A 1\ntask B 1\n"
    first, second = (taktline.parse(tasks + rule) for rule in ("A -> B", "A before B"))
    assert taktline.diff(first, second, time_limit=0).equal is None
