"""Bad input gets a short error, from the commands and from Python."""

import pytest

import exactverify as ev


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("pvalue -3/4 0/3", "negative"),
        ("pvalue 3/-4 0/3", "trials of group 1"),
        ("pvalue 2.5/4 0/3", "whole number"),
        ("pvalue 5/4 0/3", "more successes"),
        ("pvalue 0/0 0/3", "1 or more"),
        ("pvalue 3/4 --method fisher", "not for one group"),
        ("pvalue 3 4", "SUCCESSES/TRIALS"),
        ("pvalue 20 20 --pairs 30", "more than the 30 pairs"),
        ("pvalue 3/4 0/3 --method fishr", "Did you mean 'fisher'"),
        ("pvalue 3/4 0/3 --method mcnemar", "use one of z-pooled"),
        ("pvalue 3/4 0/3 --method boschloo --approach asymptotic", "use one of maximize"),
        ("pvalue 3/4 0/3 --method fisher --margin 0.1", "use one of maximize"),
        ("pvalue 3/4 0/3 --method yates --margin 0.1", "takes no margin"),
        ("pvalue 3/4 0/3 1/2 --alternative less", "no direction"),
        ("pvalue 3/4 0/3 --margin 1", "strictly between -1 and 1"),
        ("pvalue 3/4 0/3 --gamma 0.01 --approach estimate", "gamma needs"),
        ("pvalue 3/4 0/3 --nuisance-range 0.9:0.1", "the lower first"),
        ("pvalue 3/4 0/3 --digits 100000", "limit on digits"),
        ("pvalue 3/4 0/3 --margin 1e-999999999", "limit"),
        ("pvalue 3/4 0/3 --plot a.bmp", ".png, .svg or .pdf"),
        ("pvalue 3/4 0/3 --certificate none/a.json", "no folder"),
        ("pvalue 3/4 0/3 --approach bootstrap --exact", "simulated"),
        ("pvalue 3/4000000 0/3", "limit on trials"),
        ("pvalue 3/400 0/300 --exact", "exact maxima"),
        ("pvalue 3/400 0/300 --method csm", "for csm"),
        ("pvalue 3/40000000 0/3 --method bayes-factor --approach conditional", "for bayes-factor"),
        ("pvalue 100/401 350/403 200/409 20/419 77/421", "try approach asymptotic"),
        ("size --n 10 10 --alpha 1.5", "strictly between 0 and 1"),
        ("size --n 10 10 --alpha nan", "must be a number"),
        ("size --alpha 0.05", "give the design"),
        ("size --n 100 100 100 100", "limit on tables"),
        ("power --n 10 10", "true probabilities"),
        ("power --pairs 10 --p 0.7 0.7", "at most 1"),
        ("sample-size --p 0.2 0.5 --alternative greater", "null hypothesis"),
        ("sample-size --p 0.5 0.501", "normal approximation"),
        ("critical --n 1:99999999", "limit on designs"),
        ("interval 3/4 0/3 --method yates", "gives no interval"),
        ("interval 3/4000 0/3000 --method santner-snell", "unconditional intervals"),
        ("compare fisher --n 5", "two or more tests"),
        ("audit none.csv", "cannot read"),
        ("crosscheck", "either a function"),
        ("crosscheck exactverify.fast:pvalue --max-n 999", "limit on max-n"),
    ],
)
def test_bad_input_gets_a_short_message(run, command, message):
    said = run(command, status=2).output
    assert message in said and said.startswith("error: ") and said.count("\n") == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda: ev.pvalue([[3, 1], [0, 3, 1]]),
        lambda: ev.pvalue([[3, 1], [0, 3]], [4, 3]),
        lambda: ev.pvalue([True, 0], [4, 3]),
        lambda: ev.pvalue(5, 4),
        lambda: ev.pvalue([3, 0], [4, 3], metod="fisher"),
        lambda: ev.pvalue([3, 0], [4, 3], method=["fisher"]),
        lambda: ev.pvalue([3, 0], [4, 3], method=lambda a, b: 1 / a),
        lambda: ev.pvalue([3, 0], [4, 3], method="fisher").polynomial,
        lambda: ev.Test((10, 10)),
        lambda: ev.Test(ev.Paired(5)).region(),
        lambda: ev.Test(ev.Paired(5)).region(critical=2).size().keeps_level(),
        lambda: ev.Region.where(ev.Paired(5), None),
        lambda: ev.fast.pvalue([[1, 2], [3]], [4, 4]),
        lambda: ev.fast.pvalue([[1, 2], [3, 9]], [4, 4]),
        lambda: ev.confidence_interval([3, 0], [4, 3], confidence_level=95),
        lambda: ev.audit(7),
    ],
)
def test_python_raises_input_error(call):
    with pytest.raises(ev.InputError):
        call()
