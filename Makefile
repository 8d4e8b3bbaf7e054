# Each target sets up .venv on first use.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BUILT_FROM := pyproject.toml CMakeLists.txt $(wildcard web/*.*) \
	$(shell find native web/src -type f)

CLANG ?= clang++-16
NATIVE_TESTS := tests/puzzles tests/instructions tests/rendering tests/designer/test_native.py \
	tests/designer/test_design.py tests/solids/test_voxelise.py

.PHONY: demo studio test lint sanitize test-clang portable fuzz

demo: $(VENV)/.installed
	@mkdir -p out
	$(BIN)/keypiece design cube:5 --pieces 4 --level 16 --seed 1 -o out/cube.puz
	$(BIN)/keypiece solve out/cube.puz
	$(BIN)/keypiece manual examples/lighthouse.ldr -o out/lighthouse.pdf
	$(BIN)/keypiece view out/cube.puz -o out/cube.html

studio: $(VENV)/.installed
	$(BIN)/keypiece studio

test: $(VENV)/.installed
	$(BIN)/python -m pytest -n 2 --dist loadfile

lint: $(VENV)/.linters
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $(shell find native -type f)

# The tests of the native code, under AddressSanitizer and UBSan. Needs GCC on Linux.
sanitize:
	$(MAKE) VENV=.venv-sanitize CMAKE_ARGS=-DKEYPIECE_SANITIZE=ON .venv-sanitize/.installed
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
		ASAN_OPTIONS=detect_leaks=0 .venv-sanitize/bin/python -m pytest -n 2 --dist loadfile \
		$(NATIVE_TESTS)

# The same tests, built with clang and libc++ as on a Mac.
test-clang:
	CXX=$(CLANG) CXXFLAGS=-stdlib=libc++ $(MAKE) VENV=.venv-clang .venv-clang/.installed
	.venv-clang/bin/python -m pytest -n 2 --dist loadfile $(NATIVE_TESTS)

portable: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet nanobind
	PYTHON=$(BIN)/python CLANG=$(CLANG) .ci/portable

fuzz: $(VENV)/.installed
	$(BIN)/python -m tests.fuzz --seconds 120

$(VENV)/.installed: $(BUILT_FROM)
	@echo "Installing into $(VENV); compiling takes a minute or two."
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[test]"
	@touch $@

$(VENV)/.linters: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet $$($(BIN)/python -c "import tomllib; \
		print(*tomllib.load(open('pyproject.toml', 'rb'))['dependency-groups']['lint'])")
	@touch $@
