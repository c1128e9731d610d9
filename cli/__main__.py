import sys

from loadlang.cli.main import main

sys.exit(main())
