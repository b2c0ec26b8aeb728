# Every target is one or two plain commands; the appendix "Rerunning" lists them.
PYTHON ?= python3
VENV ?= .venv
PY = $(VENV)/bin/python

.PHONY: book test test-latest chapter preview tidy lab environment

book: environment
	@$(PY) -m jacklib.book book

test: environment
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy
	$(PY) -m pytest

test-latest:
	$(MAKE) test VENV=.venv-latest

chapter: environment
	@$(PY) -m jacklib.book chapter "$(NAME)" $(SET)

preview: environment
	@$(PY) -m jacklib.book preview "$(NAME)"

tidy: environment
	@$(PY) -m jacklib.book tidy "$(NAME)"

lab: environment
	@$(PY) -m jacklib.book lab

environment:
	@$(PYTHON) .ci/environment.py $(VENV)
