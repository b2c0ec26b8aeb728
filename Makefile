# Every target is one or two plain commands; the appendix "Rerunning" lists them.
PYTHON ?= python3
VENV ?= .venv
PY = $(VENV)/bin/python

.PHONY: book test test-latest chapter preview tidy report bench mutate pdf lab environment

book: environment
	@$(PY) -m jacklib.book book

test: environment
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy
	$(PY) -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

test-latest:
	$(MAKE) test VENV=.venv-latest

chapter: environment
	@$(PY) -m jacklib.book chapter "$(NAME)" $(SET)

preview: environment
	@$(PY) -m jacklib.book preview "$(NAME)"

tidy: environment
	@$(PY) -m jacklib.book tidy "$(NAME)"

# The values travel in the environment, so the shell never interprets them.
OUT ?= _build/report.html
report: export DATA_ = $(value DATA)
report: export FORMULA_ = $(value FORMULA)
report: export GROUPS_ = $(value GROUPS)
report: export WEIGHTS_ = $(value WEIGHTS)
report: export READ_ = $(value READ)
report: export OUT_ = $(value OUT)
unexport DATA FORMULA GROUPS WEIGHTS READ OUT
report: environment
	@$(PY) -m jacklib.book report --data="$$DATA_" --formula="$$FORMULA_" \
		--groups="$$GROUPS_" --weights="$$WEIGHTS_" --read="$$READ_" --out="$$OUT_"

bench: environment
	@$(PY) -m jacklib.book.benchmark $(ONLY)

mutate: environment
	@$(PY) -m jacklib.book.mutation $(ONLY)

pdf: environment
	@$(PY) -m jacklib.book pdf

lab: environment
	@$(PY) -m jacklib.book lab $(OPTIONS)

environment:
	@$(PYTHON) .ci/environment.py $(VENV) --for $(or $(MAKECMDGOALS),book)
