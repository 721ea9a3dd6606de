from pyranometer.archive.cache import CACHE_NAME, Cache
from pyranometer.station import summaries
from support.field import DAY_S, deploy, new_board, run_for, visit
from support.skies import BAUCHI, cloudy_sky


def test_a_result_is_kept_until_its_extent_changes(db):
    assert Cache(db).get("name", 1, lambda: "first") == "first"
    assert Cache(db).get("name", 1, lambda: "second") == "first"
    assert Cache(db).get("name", 2, lambda: "third") == "third"


def test_a_table_that_the_cache_has_never_heard_of_counts(db):
    db.execute("CREATE TABLE visitors (name TEXT)")
    assert Cache(db).get("name", 1, lambda: "before") == "before"
    db.execute("INSERT INTO visitors VALUES ('a goat')")
    assert Cache(db).get("name", 1, lambda: "after") == "after"


def test_a_damaged_cache_is_replaced(db, home):
    (home / CACHE_NAME).write_bytes(b"not a database" * 100)
    assert Cache(db).get("name", 1, lambda: "first") == "first"
    assert Cache(db).get("name", 1, lambda: "second") == "first"


def test_a_visit_leaves_earlier_months_in_the_cache(cli, db, mocker):
    board = new_board(cloudy_sky("2024-03-30", 8))
    visit(db, board)
    deploy(db, BAUCHI)
    run_for(board, 6 * DAY_S)
    visit(db, board)
    cli("monthly")
    run_for(board, DAY_S)
    visit(db, board)
    derive = mocker.spy(summaries, "_derive")
    cli("monthly")
    assert [call.args[1].name for call in derive.call_args_list] == ["2024-04"]
