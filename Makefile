PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
PIP := $(BIN)/pip --quiet --disable-pip-version-check
SANITIZED := build/sanitize
FUZZ_SECONDS ?= 600
# Libraries are compiled to bytecode when first imported, so that must be allowed.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: rwsat install demo test lint verify sanitize fuzz benchmark clean

# Installs one list of pyproject.toml. Through `pip install .`, each would build the kernel again.
install_listed = $(BIN)/python -c 'import tomllib; \
	project = tomllib.load(open("pyproject.toml", "rb"))["project"]; print(*$(1), sep="\n")' \
	| $(PIP) install --no-compile --requirement /dev/stdin

$(BIN)/pip:
	@echo "Making a Python environment in .venv"
	@$(PYTHON) -m venv .venv

.venv/libraries: pyproject.toml | $(BIN)/pip
	@echo "Installing numpy, pandas, matplotlib and the other libraries"
	@$(call install_listed,project["dependencies"])
	@touch $@

.venv/kernel: pyproject.toml setup.py $(shell find csrc -type f) | $(BIN)/pip
	@echo "Compiling the kernel on all cores"
	@$(PIP) install --no-deps --editable .
	@touch $@

.venv/tools: pyproject.toml | .venv/libraries
	@echo "Installing Dask and the development tools"
	@$(call install_listed,sum(project["optional-dependencies"].values(), []))
	@touch $@

# The command alone. Downloads and compilers work side by side.
rwsat:
	@$(MAKE) --silent --jobs 2 .venv/libraries .venv/kernel

install:
	@$(MAKE) --silent --jobs 2 .venv/tools .venv/kernel

demo: rwsat
	$(BIN)/rwsat run configs/demo.toml
	$(BIN)/rwsat plot results/demo.parquet --theory pade -o results/demo.png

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
	$(PIP) install 'atheris>=2.3'
	$(BIN)/python -m fuzz $(FUZZ_SECONDS) $(TARGETS)

# make benchmark UBCSAT=PATH PROBSAT=PATH WFACWSAT=PATH, or AGAINST=path/to/another/rwsat
# SA='path/to/SA_3-SAT path/to/SA_4-SAT' gives the peers for annealing.
# ONLY='rules alone anneal' takes only those groups, and REPEATS sets the turns.
REPEATS ?= 3
benchmark: install
ifneq ($(ONLY),anneal)
	$(BIN)/python -m benchmarks.walk --repeats $(REPEATS) \
		$(if $(UBCSAT),--ubcsat '$(UBCSAT)') $(if $(PROBSAT),--probsat '$(PROBSAT)') \
		$(if $(WFACWSAT),--wfacwsat '$(WFACWSAT)') $(if $(AGAINST),--against '$(AGAINST)') \
		$(if $(ONLY),--only $(filter-out anneal,$(ONLY)))
endif
ifneq ($(filter anneal,$(or $(ONLY),anneal)),)
	$(BIN)/python -m benchmarks.anneal --repeats $(REPEATS) --peer $(SA)
endif

include paper.mk

clean:
	rm -rf .venv build dist *.egg-info rwsat_cli/*.so
