PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
INSTALLED := .venv/installed
SANITIZED := build/sanitize
FUZZ_SECONDS ?= 600

.PHONY: install demo test lint verify sanitize fuzz benchmark clean

install: $(INSTALLED)

$(INSTALLED): pyproject.toml setup.py $(shell find csrc -type f)
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[cluster,dev]'
	$(BIN)/python -m compileall -q rwsat_cli
	touch $@

demo: install
	$(BIN)/rwsat run configs/demo.toml
	$(BIN)/rwsat plot results/demo.parquet -o results/demo.png

test: install
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The long statistical checks.
verify: install
	$(BIN)/pytest --numprocesses auto -m verify

# The tests, on a copy with the checked kernel: assertions, AddressSanitizer and UBSan. Needs GCC.
# make sanitize TESTS=tests/kernel
sanitize: install
	rm -rf $(SANITIZED) && mkdir -p $(SANITIZED)
	cp -R LICENSE Makefile README.md paper.mk pyproject.toml setup.py configs csrc docs fuzz rwsat_cli tests $(SANITIZED)
	cd $(SANITIZED) && RWSAT_CHECKED=1 $(BIN)/python setup.py --quiet build_ext --inplace --force
	cd $(SANITIZED) && RWSAT_CHECKED=1 PYTHONPATH="$$PWD" \
		ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
		LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
		$(BIN)/pytest --numprocesses auto --maxprocesses 4 --capture=sys $(TESTS)

# The readers under libFuzzer and the sanitizers. Needs GCC on x86-64 Linux.
# make fuzz FUZZ_SECONDS=60 TARGETS=journal
fuzz: install
	$(BIN)/pip install --quiet --disable-pip-version-check 'atheris>=2.3'
	$(BIN)/python -m fuzz $(FUZZ_SECONDS) $(TARGETS)

# make benchmark UBCSAT=PATH PROBSAT=PATH WFACWSAT=PATH, or AGAINST=path/to/another/rwsat
# ONLY="rules alone" takes some groups, and REPEATS=5 more turns.
benchmark: install
	$(BIN)/python -m compileall -q rwsat_cli
	$(BIN)/python -m benchmarks.walk $(if $(UBCSAT),--ubcsat '$(UBCSAT)') \
		$(if $(PROBSAT),--probsat '$(PROBSAT)') $(if $(WFACWSAT),--wfacwsat '$(WFACWSAT)') \
		$(if $(AGAINST),--against '$(AGAINST)') $(if $(ONLY),--only $(ONLY)) \
		$(if $(REPEATS),--repeats $(REPEATS))

include paper.mk

clean:
	rm -rf .venv build dist *.egg-info rwsat_cli/*.so
