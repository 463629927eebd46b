from maunder_cli.main import main

main()
