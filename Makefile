# Every target sets up what it needs in .venv/: on a sourced ROS 2 if there is one, and on the
# rclpy wheels otherwise.
PYTHON ?= python3
SCENARIO ?= turtlebots
SPEED ?= max
VENV ?= .venv
BIN := $(VENV)/bin

ifneq ($(and $(AMENT_PREFIX_PATH),$(wildcard $(addsuffix /share/rclpy,$(subst :, ,$(AMENT_PREFIX_PATH))))),)
  READY := $(VENV)/.ready-on-$(ROS_DISTRO)
  VENV_FLAGS := --system-site-packages
  EXTRAS := test,dev
else
  READY := $(VENV)/.ready-on-wheels
  EXTRAS := ros,test,dev
endif

# The wheels mark a Python that they have set up, and the mark misleads any other Python.
ifdef _ROS_WHEELS_BOOTSTRAP_COMPLETE
  unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE LD_LIBRARY_PATH
endif
# A fleet starts many Pythons, and each would compile the package anew.
unexport PYTHONDONTWRITEBYTECODE
export OPENBLAS_NUM_THREADS ?= 1

BENCHMARKS ?= $(filter-out __init__,$(basename $(notdir $(shell grep -l __main__ benchmarks/*.py))))

.PHONY: demo setup test test-long lint bench reference clean

demo: $(READY)
	@out="runs/demo-$$(date +%Y%m%d-%H%M%S)"; \
	$(BIN)/sdop run "$(SCENARIO)" --speed $(SPEED) --out "$$out"; status=$$?; \
	if [ -f "$$out/result.json" ]; then page=$$($(BIN)/sdop report "$$out") || exit; echo "Report: $$page"; fi; \
	exit $$status

setup: $(READY)

$(READY): setup.py pyproject.toml
	$(PYTHON) -m venv $(if $(wildcard $(READY)),,--clear) $(VENV_FLAGS) $(VENV)
	touch $(VENV)/COLCON_IGNORE
	$(BIN)/pip install --quiet --editable ".[$(EXTRAS)]"
	touch $@

test: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist loadfile

test-long: $(READY)
	$(BIN)/pytest -m long

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(READY)
	$(BIN)/pip install --quiet --editable ".[bench]"
	set -e; for name in $(BENCHMARKS); do PATH="$(abspath $(BIN)):$$PATH" python -m benchmarks.$$name; done

reference: $(READY)
	$(BIN)/python -m sdop_ros.scenario.generate

clean:
	rm -rf .venv .venv-* .mypy_cache .pytest_cache .ruff_cache *.egg-info
