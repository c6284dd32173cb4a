"""Every stated limit. docs/limits.md lists them, and a test keeps the two alike."""

from dataclasses import dataclass

from exactverify.errors import LimitError


@dataclass(frozen=True)
class Limit:
    """The most of something that is accepted."""

    what: str
    most: int

    def allows(self, amount: int) -> bool:
        return amount <= self.most

    def check(self, amount: int, advice: str = "") -> None:
        """Refuse `amount` if it is past the limit."""
        if not self.allows(amount):
            got = f"{amount:,}" if amount < 10**18 else "far more"
            raise LimitError(f"the limit on {self.what} is {self.most:,}; got {got}{advice}")


# Auditing files.
FILE_BYTES = Limit("bytes of an audited file", 100_000_000)
UNPACKED_BYTES = Limit("bytes of a workbook, a Word file or a PDF, unpacked", 500_000_000)
MARKUP_BYTES = Limit("bytes of XML, HTML or RTF, or of a Word file's unpacked text", 30_000_000)
LATEX_BYTES = Limit("bytes of a LaTeX manuscript, with its inputs", 2_000_000)
PAGES = Limit("pages of a PDF", 500)
PAGE_SIGNS = Limit("characters on a page of a PDF", 100_000)
ROWS = Limit("rows of an audited table", 250_000)
COLUMNS = Limit("columns of an audited table", 200)
SPAN = Limit("rows that one cell spans", 1_000)
CELLS = Limit("cells in the tables of a document, with their spans", 2_000_000)
NESTING = Limit("levels of nesting in a document", 100)
AUDIT_PATHS = Limit("partial tables of an r×c test, in the audit of an article", 1_000_000)
WORKER_BYTES = Limit("bytes of memory for a worker of an audit, on Linux", 4_000_000_000)

# Using the page.
UPLOADS = Limit("files sent to the page at once", 500)
UPLOAD_BYTES = Limit("bytes sent to the page at once", 300_000_000)
OPEN_AUDITS = Limit("audits that the page keeps open", 20)

# Testing one group, two groups or pairs.
TRIALS = Limit("trials in all, for conditional and asymptotic p-values", 10**12)
VARIANCE = Limit("the variance of a count, for conditional p-values and intervals", 25_000_000)
CERTIFIED = Limit("trials in all, for certified unconditional results and regions", 200_000)
IN_BALLS = Limit("trials in all, for over 12 digits or other tests than the usual Z tests", 40_000)
WEIGHTS = Limit("pairs, for an infimum, a very narrow range or a tiny level", 80_000)
FAST = Limit("trials in all, for fast unconditional p-values", 1_000_000)
OTHER_PAIRS = Limit("pairs, for unconditional tests but mcnemar with approach maximize", 5_000)
MARGIN = Limit("trials in all, with a margin, but for score tests", 4_000)
FISHER_ORDERING = Limit("trials in all, for ordering by Fisher's p-value", 20_000)
BAYES_FACTOR = Limit("trials in all, for bayes-factor", 4_000)
ESTIMATE_MAXIMIZE = Limit("trials in all, for estimate-maximize", 500)
POSTERIOR = Limit("trials in all, for bayes-posterior", 400)
CSM = Limit("trials in all, for csm", 200)
RUNS = Limit("bootstrap runs", 10_000_000)

# Testing more groups, more outcomes or strata.
GROUPS = Limit("groups", 30)
SEVERAL = Limit("trials in all, for exact results on three or more groups", 2_500)
STATES = Limit("forecast partial sums, for exact results on three or more groups", 4_000_000)
TREND_STEPS = Limit("forecast thousands of steps, for an exact trend test", 100_000_000)
TREND_BYTES = Limit("forecast bytes of memory, for an exact trend test", 2_000_000_000)
OUTCOMES = Limit("outcomes", 50)
NETWORK = Limit("trials in all, for exact tests on r×c tables", 100_000)
PATHS = Limit("partial tables that are kept, for exact tests on r×c tables", 6_000_000)
EXACT_PATHS = Limit("partial tables of an r×c test, for a rational value or over 14 digits", 20_000)
STRATA = Limit("strata", 1_000)
EXACT_STRATA = Limit("trials in all, for exact tests on strata", 20_000)

# Finding an interval, or its coverage.
INTERVAL_PAIRS = Limit("pairs, for an unconditional interval by the score statistic", 50_000)
INTERVAL = Limit("trials in all, for unconditional intervals by other statistics", 1_000)
INTERVAL_DIGITS = Limit("digits of an interval", 15)
COVERAGE_SINGLE = Limit("trials, for the coverage of one group", 10_000)
COVERAGE = Limit("tables, for the coverage of two groups or pairs", 11_000)
COVERAGE_INVERTED = Limit("tables, for the coverage of the inverse of an unconditional test", 1_000)
COVERAGE_DIGITS = Limit("digits of a coverage", 9)

# Studying a test: its region, size and power.
PER_TOTAL = Limit("trials in all, for a region decided total by total", 1_000)
PER_TABLE = Limit("tables, where each needs a p-value of its own", 4_000)
LISTED = Limit("tables, where all must be listed", 5_000_000)
RANKED = Limit("tables, where all must be ranked by a statistic", 400_000)
PLANE = Limit("trials in all, for a maximum over the whole null that is not on its boundary", 800)
PLANE_PAIRS = Limit("pairs, for a maximum over the whole null that is not on its boundary", 200)
INFORMATION = Limit("trials in all, for Kullback–Leibler numbers", 4_000)
BOARD = Limit("tables on a decision board", 40_000)
DESIGNS = Limit("designs in a table of critical values or couples", 10_000)

# Planning a trial.
SCREENED_SIZE = Limit("the n that sample-size tries by a usual Z test with no margin", 100_000)
SAMPLE_SIZE = Limit("the n that sample-size tries", 10_000)
SIMON = Limit("the n of one stage, where two-stage designs are sought", 1_500)
SIMON_SEARCH = Limit("the n of a two-stage design", 3_500)
STAGES_COVERAGE = Limit("the n of a two-stage design, for a coverage", 1_000)
LOOKS = Limit("looks", 200)
SEQUENTIAL = Limit("trials in all, with interim looks", 2_000)
LOOK_TABLES = Limit("tables, summed over the looks", 2_500_000)
BEST_TEST = Limit("tables, for the best test", 100_000)
BEST_TRIALS = Limit("trials in all, for the best test", 2_000)
PLAN_RARITY = Limit("the inverse of an error rate, for two stages or the best test", 10**9)
PLAN_DIGITS = Limit("the digits of a probability, for stages, looks or the best test", 40)

# Asking for an exact form, a certificate or a theorem.
EXACT = Limit("trials in all, for exact maxima", 600)
EXPANDED = Limit("trials in all, for exact polynomials with a margin", 400)
POLYNOMIAL = Limit("trials in all, for SymPy polynomials", 2_500)
INTERVAL_CERTIFICATE = Limit("trials in all, for the certificate of an inverted interval", 400)
PAIRS_CERTIFICATE = Limit("pairs, for the certificate of an inverted interval", 200)
PIECES = Limit("tries at the pieces of an interval's certificate, on each side", 3_000)
THEOREM = Limit("trials in all, for a theorem in Coq", 1_000)

# Checking other people's code.
CROSSCHECK_N = Limit("max-n, for cross-checks and test vectors", 30)
HARD_CASES = Limit("seeded hard cases", 10_000)

# Any command.
DIGITS = Limit("digits", 1_000)
NUMBER_DIGITS = Limit("the digits, and the exponent, of a number given as input", 4_000)
MARGIN_DIGITS = Limit("the digits of a margin", 30)
JOBS = Limit("jobs", 256)
