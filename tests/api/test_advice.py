"""A refusal advises only what runs."""

import pytest
from extremes import ADVICE, advised

CASES = {
    "pvalue 58/3000 1/1000000000 --gamma 0.5": "try approach asymptotic, without gamma",
    "pvalue 1,2,1000000000 2,1,5 --approach conditional": "method pearson with approach asymptotic",
    "pvalue 333333 0 --pairs 1000000 --method mcnemar": "try approach asymptotic",
    "interval 333333333/1000000000 --method sterne": "try method wilson",
    "interval 10/20 2/2 --method wald --scale odds-ratio": "try method score",
    "size --n 5 3 --method linear-by-linear --scores 1 9 --alternative less": "use method trend",
    "size --n 3 3 3 --method mantel-haenszel --approach asymptotic": "use method chi-square",
    "sample-size --p 0.9 0.1 --method linear-by-linear": "use method trend",
}


@pytest.mark.parametrize("line", CASES)
def test_the_advised_command_runs(run, line):
    said = run(line, status=2).stderr.strip()
    assert said.endswith(CASES[line])
    run(" ".join(advised(line.split(), ADVICE.findall(said)[-1])))


def test_nothing_is_advised_where_nothing_would_run(run):
    assert "try" not in run("size --n 1000000000 2 --method fisher", status=2).stderr
