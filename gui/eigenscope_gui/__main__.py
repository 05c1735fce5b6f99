from eigenscope_gui.launch import main

raise SystemExit(main())
