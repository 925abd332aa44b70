from vispy_rt.cli import main

raise SystemExit(main())
