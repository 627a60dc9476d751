import sys

from sdop_ros.cli import main

sys.exit(main())
