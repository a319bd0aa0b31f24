import sys

from dot11shall.cli.main import main

sys.exit(main())
