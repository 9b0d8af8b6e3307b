from intrada.cli.main import main

main()
