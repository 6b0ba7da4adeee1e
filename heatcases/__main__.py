from heatcases.cli import main

raise SystemExit(main())
