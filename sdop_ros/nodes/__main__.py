"""`python -m sdop_ros.nodes sdop_agent ...` runs an executable wherever it was installed."""

import importlib
import sys

del sys.argv[0]
sys.exit(importlib.import_module(f"{__package__}.{sys.argv[0].removeprefix('sdop_')}").main())
