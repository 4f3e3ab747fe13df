from reliab.cli.main import main

main()
