import sys

from rmfs_lib.cli import main

sys.exit(main())
