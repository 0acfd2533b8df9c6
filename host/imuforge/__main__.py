"""`python -m imuforge` is the `imuforge` command."""

import sys

from .cli.main import main

sys.exit(main())
