import sys

from sojourn_app.cli.main import main

sys.exit(main())
