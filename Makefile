PYTHON ?= python3
BIN := .venv/bin
# Every finding about two groups or pairs.
THEOREMS ?= $(filter-out proofs/krishnamoorthy/%,$(wildcard proofs/*/*.json))
# Where `make wheel` keeps the results of its audit. `make sweep` reads them if this is exported.
PUBLISHED_JOURNAL ?= published.journal

.PHONY: audit test sweep lint wheel proofs theorems bench

audit: .venv/installed
	@mkdir -p build
	@$(BIN)/exactverify audit --published --brief --report build/audit.html

test: .venv/developing
	$(BIN)/pytest -q -n logical --maxprocesses 4 -m "not sweep"

sweep: .venv/developing
	$(BIN)/pytest -q -n logical --maxprocesses 4 -m sweep

lint: .venv/developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# A wheel must work by itself, with its data, away from the checkout.
wheel: .venv/developing
	set -e; work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; \
	$(BIN)/python -m build --outdir "$$work" > /dev/null; \
	$(PYTHON) -m venv "$$work/venv"; cd "$$work"; venv/bin/pip install -q ./*.whl; \
	venv/bin/exactverify audit --published --report audit.html \
		--resume "$(PUBLISHED_JOURNAL)" > audit.txt; \
	grep '^all ' audit.txt; \
	cp "$(CURDIR)"/data/article.pdf "$(CURDIR)"/data/article.docx .; \
	for file in article.pdf article.docx; do venv/bin/exactverify audit $$file | grep '^Queries'; done; \
	PATH= venv/bin/exactverify verify "$(CURDIR)"/proofs/taillard --coq coq > coq.txt || test $$? = 2; \
	for file in "$(CURDIR)"/proofs/coq/*.v; do cmp "$$file" coq/"$${file##*/}"; done

proofs: .venv/installed
	$(BIN)/python proofs/build.py proofs

# This needs Coq. Without it, it fails and says so.
theorems: .venv/installed
	@$(BIN)/exactverify verify $(THEOREMS) --coq build/theorems

bench: .venv/developing
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/plans.py
	if command -v coqc > /dev/null; then $(BIN)/python benchmarks/theorems.py; else echo "No Coq, so no theorem was timed"; fi

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	touch $@

.venv/developing: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[dev]'
	touch $@ .venv/installed
