from smoketrace.cli.main import main

main()
