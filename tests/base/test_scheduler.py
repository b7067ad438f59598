"""The scheduler's guarantee, against rivals whose claims and gains are arbitrary."""

from collections import Counter
from random import Random

from support import each_seed

from rangeroots.base.scheduler import Rival, Scheduler


class Boastful(Rival):
    def __init__(self, claim, delay=0):
        self.claim, self.delay = claim, delay


@each_seed(10)
def test_each_of_n_rivals_gets_a_quarter_of_an_equal_share(seed):
    draw = Random(seed)
    claims = [lambda: 0, lambda: 1e12, lambda: 10 ** draw.uniform(-9, 9)]
    rivals = [Boastful(draw.choice(claims)) for _ in range(draw.randint(2, 8))]
    scheduler, spent = Scheduler(rivals, bonus=draw.choice([0, 1000])), Counter()
    for _ in range(3000):
        (rival,) = scheduler.next()
        spent[rival] += (seconds := draw.uniform(0, 1))
        scheduler.charge(rival, seconds, gain=rival is rivals[0])
    assert min(spent[rival] for rival in rivals) >= spent.total() / (4 * len(rivals)) - 1


def test_shares_follow_the_claims_and_a_latecomer_gets_no_credit():
    early, late = Boastful(lambda: 3), Boastful(lambda: 1, delay=100)
    scheduler, turns = Scheduler([early, late]), []
    for _ in range(500):
        turns += scheduler.next()
        scheduler.charge(turns[-1], 1)
    assert turns[:100] == [early] * 100
    assert (turns[100:108].count(late), turns.count(late)) == (2, 100)
