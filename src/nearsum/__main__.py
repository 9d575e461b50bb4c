from nearsum.cli import main

main()
