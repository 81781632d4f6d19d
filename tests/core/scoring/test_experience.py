from cellclust_core.scoring.experience import received_power, sent_power


def test_power_is_split_by_whether_it_stays_in_the_cluster():
    arguments = [[1, 2, 0], [4, 8, 16], [32, 0, 64]], [5, 3, -1], [5, 3, 3]
    assert [part.tolist() for part in received_power(*arguments)] == [[1, 8, 16], [4, 2, 0]]
    assert [part.tolist() for part in sent_power(*arguments)] == [[1, 24, 0], [2, 4, 96]]
